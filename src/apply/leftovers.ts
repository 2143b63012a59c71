import { heldBy, type State } from '../access/state/state';
import { withTeams } from '../access/state/teams';
import { bindingKey, grantedBy, readingsOf, revokedBy, seatOf, type Binding } from '../core/binding';
import { sortedUnique } from '../core/collections';
import { some } from '../core/text';
import { takesAway } from '../models/grants';
import type { Planned } from '../plan/make-plan';
import { willBeSent, type PlannedChange, type PlannedStep, type Remaining } from '../plan/plan';
import {
  holdersOfUnmadeEdit,
  inRemainingOrder,
  leftAloneBecause,
  revokedKey,
  unrevokedBecause,
} from '../plan/remaining';

type WhyNotMade = (step: PlannedStep) => string | undefined;

/** A seat that stays gives whatever its team holds by now, which this run may have added to. */
function unrevoked(change: PlannedChange, why: string, state: State): Remaining {
  const [grant, team] = [revokedBy(change)!, seatOf(revokedBy(change)!)];
  const held = [...withTeams(state, team ? [team] : [])].flatMap((holder) =>
    heldBy(state, holder).map((binding) => binding.grant),
  );
  const gives = sortedUnique(held.filter((other) => !seatOf(other)));
  return {
    member: change.member,
    grant,
    ...unrevokedBecause(gives.length > 0 ? `${why}; the seat gives ${some(gives)}` : why),
  };
}

/** What the backend gives by itself may only have been hidden beneath a higher role. */
function whyItCame(binding: Binding): Pick<Remaining, 'kind' | 'reason' | 'how'> {
  if (!binding.ordinary || !binding.locked) return unrevokedBecause('it appeared after the plan was made');
  const why = leftAloneBecause('locked', binding);
  return { ...why, how: binding.how ?? why.how };
}

/** What was given, during the run, to a member who should hold nothing. */
function arrivals({ plan, steps: { before, desired } }: Planned, state: State): Remaining[] {
  const departing = sortedUnique(
    plan.changes.map(({ member }) => member).filter((member) => !desired.bindings.has(member)),
  );
  return departing.flatMap((member) => {
    const known = new Set(heldBy(before, member).flatMap(readingsOf));
    return heldBy(state, member)
      .filter(({ grant }) => !known.has(grant))
      .map((binding) => ({ member, grant: binding.grant, ...whyItCame(binding) }));
  });
}

/** What remains once a plan has run: what it foretold, and what the run left. */
export function remainingAfter(planned: Planned, whyNotMade: WhyNotMade, lastRead?: State): Remaining[] {
  const { remaining, changes, definitions } = planned.plan;
  const state = lastRead ?? planned.steps.before;
  const isHeld = ({ member, grant, kind }: Remaining) =>
    !lastRead || kind === 'implied' || heldBy(lastRead, member).some((held) => readingsOf(held).includes(grant));
  const missed = <T extends PlannedStep>(steps: T[]) => steps.filter((step) => whyNotMade(step) !== undefined);
  const ungranted = new Set(
    missed(changes)
      .filter((change) => willBeSent(change) && grantedBy(change) && !change.follows)
      .map(bindingKey),
  );
  const listed = new Set(remaining.map(bindingKey));
  const revokes = missed(changes).filter((change) => takesAway(state.model, change) && !listed.has(revokedKey(change)));
  return inRemainingOrder(
    [
      ...remaining.filter((entry) => !ungranted.has(bindingKey(entry))),
      ...revokes.map((change) => unrevoked(change, whyNotMade(change)!, state)),
      ...missed(definitions.filter(willBeSent)).flatMap((edit) => holdersOfUnmadeEdit(state, edit, whyNotMade(edit)!)),
      ...arrivals(planned, state),
    ],
    planned.steps.accounts,
  ).filter(isHeld);
}
