import { adminPowerIn } from '../../access/admin-power';
import { gives, lossesBetween } from '../../access/compare-roles';
import { restsOn, type Decision, type Evaluator } from '../../access/evaluator';
import { comesThrough, missingFrom, type Holding } from '../../access/holdings';
import { peopleReached } from '../../access/impact';
import { ask, sharedProbes, type Probe } from '../../access/probes';
import { powersIn } from '../../access/roles';
import { makeState, type State } from '../../access/state/state';
import { peopleIn } from '../../access/state/teams';
import { bindingsAfter, withDefinitions, withRoles, withSteps } from '../../access/state/with-steps';
import { isTeam, revokedBy, seatOf, type Change } from '../../core/binding';
import { groupBy, lazy, memoize } from '../../core/collections';
import type { Definition } from '../../core/snapshot';
import { isChange, stepKey, type Step } from '../../core/step';
import { splitGrant } from '../../models/grants';
import type { Steps } from '../steps';

/** Something that a member had, that the whole plan leaves them, and that they lose without the steps that were missed. */
interface Shortfall {
  probe: Probe;
  /** How they had it. */
  decision: Decision;
}

/** The state that the plan gives without the steps that were missed. Each miss redoes one member, not the whole state. */
function partialState({ before, changes, definitions }: Steps, whole: State) {
  const stepsOf = groupBy(changes, ({ member }) => member);
  const byMember = new Map(whole.byMember);
  const [missed, outdated] = [new Set<string>(), new Set<string>()];
  const made = (step: Step) => !missed.has(stepKey(step));
  return {
    miss(step: Step): void {
      missed.add(stepKey(step));
      if (isChange(step)) outdated.add(step.member);
    },
    /** The state if these were the only changes of one member. */
    withOnly(member: string, theirs: Change[]): State {
      const { model, inventory } = this.current();
      return makeState(model, inventory, new Map(byMember).set(member, bindingsAfter(before, member, theirs)));
    },
    current(): State {
      for (const member of outdated)
        byMember.set(member, bindingsAfter(before, member, stepsOf.get(member)!.filter(made)));
      outdated.clear();
      return makeState(before.model, withDefinitions(before.inventory, definitions.filter(made)), byMember);
    },
  };
}

function shortfallsOf(member: string, [before, whole, partial]: [Evaluator, Evaluator, Evaluator]): Shortfall[] {
  const [meant, left] = [whole.holdings.of(member).all, partial.holdings.of(member).all];
  const differing = [...missingFrom(meant, left), ...missingFrom(left, meant)];
  if (differing.length === 0) return [];
  const had = before.holdings.of(member).all;
  return sharedProbes(
    before,
    had,
    [...differing, ...(before.state.model.actions ? meant : [])],
    [...had, ...meant, ...left],
  )
    .filter((probe) => !ask(partial, member, probe).allowed && ask(whole, member, probe).allowed)
    .map((probe) => ({ probe, decision: ask(before, member, probe) }))
    .filter(({ decision }) => decision.allowed);
}

const wouldLose = (member: string, { permission, resource }: Probe) =>
  `its replacement failed, so ${member} would lose ${permission} on ${resource}`;

/** Tells, by asking the evaluator, which steps rely on others that were missed. */
export function trackReplacements(steps: Steps) {
  const { before, evaluatorOf, definitions, skippedEdits } = steps;
  const { model, inventory } = before;
  const whole = withSteps(before, steps.changes, definitions);
  const [was, meant] = [evaluatorOf(before), evaluatorOf(whole)];
  const [powerBefore, powerMeant] = [lazy(() => adminPowerIn(before)), lazy(() => adminPowerIn(whole))];
  const partial = partialState(steps, whole);
  const wantedRoles = withRoles(inventory.roles, [...definitions, ...skippedEdits]);

  const outlookNow = () =>
    lazy(() => {
      const left = evaluatorOf(partial.current());
      const excess = lossesBetween(model, left.state.inventory.roles, wantedRoles);
      return { left, excess, shortfalls: memoize((member: string) => shortfallsOf(member, [was, meant, left])) };
    });
  let outlook = outlookNow();

  function firstLoss(members: string[], picks: (holding: Holding, probe: Probe) => boolean): string | undefined {
    for (const member of members) {
      const found = outlook()
        .shortfalls(member)
        .find(({ decision, probe }) => restsOn(decision, (holding) => picks(holding, probe)))?.probe;
      if (found) return wouldLose(member, found);
    }
    return undefined;
  }

  return {
    miss(step: Step): void {
      partial.miss(step);
      outlook = outlookNow();
    },
    /** A team is asked about as itself, so one member's failure never keeps a whole team's access. */
    whyRevokeWaits: (change: Change) =>
      firstLoss([change.member], comesThrough(before, { member: change.member, grant: revokedBy(change)! })),
    anyLoss: (member: string) => firstLoss([member], () => true),
    whyEditWaits(edit: Definition): string | undefined {
      const edited = withSteps(before, [], [edit]);
      const powersOf = powersIn(model, edited.inventory.roles);
      const isTaken = ({ grant, powers }: Holding, probe: Probe) =>
        gives(model, powers, probe) && !gives(model, powersOf(grant), probe);
      return firstLoss(peopleReached(before, edited, []), isTaken);
    },
    /** Where a grant can hide a wider role, it waits like a revoke. */
    whyLoweringWaits(change: Change): string | undefined {
      const { member } = change;
      const after = (theirs: Change[]) => lazy(() => evaluatorOf(partial.withOnly(member, theirs)));
      const [without, granted] = [after([]), after([change])];
      const found = outlook()
        .shortfalls(member)
        .find(({ probe }) => ask(without(), member, probe).allowed && !ask(granted(), member, probe).allowed);
      return found && wouldLose(member, found.probe);
    },
    /** Someone whom a grant to their team would make an admin, only because their seat could not be removed. */
    unintendedAdmin({ member, grant }: Change): string | undefined {
      const [had, wanted] = [powerBefore(), powerMeant()];
      if (!isTeam(member) || !wanted.isGivenBy(grant)) return undefined;
      const staying = new Set(peopleIn(whole, [member]));
      return peopleIn(outlook().left.state, [member]).find(
        (person) => !staying.has(person) && !wanted.has(person) && !had.has(person),
      );
    },
    /** A role that a grant or a seat would give, and that is wider than the policies say because an edit was missed. */
    tooWideRole(grant: string): string | undefined {
      const { left, excess } = outlook();
      const team = seatOf(grant);
      const grants = team ? left.holdings.of(team).all.map(({ binding }) => binding.grant) : [grant];
      const wide = grants.find((candidate) => excess(candidate).length > 0);
      return wide && splitGrant(model, wide).role;
    },
  };
}
