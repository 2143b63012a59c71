import { lossesBetween } from '../access/compare-roles';
import type { Evaluator } from '../access/evaluator';
import { BY_DEFAULT } from '../access/holdings';
import { knowsMember } from '../access/state/directory';
import { isNeighboursLogin } from '../access/state/kept-logins';
import { STRANGE_SERVICE } from '../access/state/live';
import { heldBy, type State } from '../access/state/state';
import { withRoles } from '../access/state/with-steps';
import { bindingKey, readingsOf, revokedBy, seatOf, type Binding, type Change } from '../core/binding';
import { sortedUnique } from '../core/collections';
import type { Definition } from '../core/snapshot';
import { compare, some } from '../core/text';
import { takesAway } from '../models/grants';
import { everyoneOf, loginOf } from '../models/model';
import { notationOf, shown } from '../models/notation';
import { hasBinding, type BindingSet, type Origin } from '../repository/compile/desired';
import { personOf, type Accounts } from '../repository/people/accounts';
import { willBeSent, type LeftAloneReason, type PlannedChange, type Remaining } from './plan';
import type { Steps } from './steps';
import type { Transition } from './transition';

type Why = Pick<Remaining, 'kind' | 'reason' | 'how'>;

const BY_HAND = 'remove it in the backend';

export function leftAloneBecause(kind: LeftAloneReason, { grant, locked }: Binding): Why {
  const words: Record<LeftAloneReason, [reason: string, how: string]> = {
    locked: [`locked: ${locked}`, BY_HAND],
    ignored: ['ignored by a rule under "ignore"', `narrow that rule, or ${BY_HAND}`],
    unmanaged: ['unmanaged: it is outside "manage"', `revoke it where it is managed, or ${BY_HAND}`],
    unknown: ['unknown to the model', BY_HAND],
    external: ['a seat in an external team', `have whoever keeps ${seatOf(grant)} remove it`],
    inherited: ['inherited from a parent team', 'take it from the parent, or take the team out of the parent'],
    kept: ['kept by --no-prune or --only', 'apply without that flag'],
  };
  return { kind, reason: words[kind][0], how: words[kind][1] };
}

function grantedBecause(origins: Origin[]): Why {
  const reason = `granted by ${some(sortedUnique(origins.map(({ policy }) => policy)))}`;
  return { kind: 'granted', reason, how: 'take the member out of what grants it' };
}

export const unrevokedBecause = (why: string): Why => ({
  kind: 'unrevoked',
  reason: `not revoked: ${why}`,
  how: `mend that and apply again, or ${BY_HAND}`,
});

/** Who keeps more than the policies say, because an edit of their role was not made. */
export function holdersOfUnmadeEdit(state: State, edit: Definition, why: string): Remaining[] {
  const { model, inventory } = state;
  if (edit.action !== 'update') return [];
  const losses = lossesBetween(model, inventory.roles, withRoles(inventory.roles, [edit]));
  return [...state.byMember.values()].flat().flatMap(({ member, grant }) => {
    const kept = losses(grant).map(({ permission }) => shown(permission, notationOf(model)));
    return kept.length > 0
      ? { member, grant, ...unrevokedBecause(`the role ${edit.name} still gives ${some(kept)}: ${why}`) }
      : [];
  });
}

/** The role that the model gives every member, and what the backend says of this one besides their bindings. */
export function impliedFor(evaluator: Evaluator, member: string, beyondModelToo = true): Remaining[] {
  const { model, inventory } = evaluator.state;
  const entry = (grant: string, reason: string, how: string) => ({
    member,
    grant,
    kind: 'implied' as const,
    reason,
    how,
  });
  const named = inventory.implied.filter((implied) => implied.member === member && implied.holding === undefined);
  const mayDefault = model.defaultRole && knowsMember(inventory, member);
  const [first] = mayDefault ? evaluator.holdings.of(member).all : [];
  return [
    ...((beyondModelToo && inventory.beyondModel.get(member)) || []).map(({ grant, reason, how }) =>
      entry(grant, reason, how),
    ),
    ...named.map(({ grant, reason }) => entry(grant, reason, 'change that in the backend')),
    ...(first?.binding.implied === BY_DEFAULT
      ? [entry(first.binding.grant, BY_DEFAULT, 'remove them from the organisation in the backend')]
      : []),
  ];
}

/**
 * The bindings that are left alone although they have expired, or although this change drops them or their member. A
 * service in an adopted object looks the same whether it was offboarded or never named, so it is always among them.
 */
function endedInNameOnly({ leftAlone, desired, desiredAtBase, scope }: Steps): Binding[] {
  const dropped = (base: BindingSet, binding: Binding) =>
    hasBinding(base, binding) || (base.has(binding.member) && !desired.bindings.has(binding.member));
  const isStrange = ({ member, grant, locked }: Binding) =>
    locked === STRANGE_SERVICE && !scope?.excludes(member, grant);
  const ended = (binding: Binding) =>
    isStrange(binding) ||
    hasBinding(desired.lapsed, binding) ||
    (desiredAtBase && dropped(desiredAtBase.bindings, binding));
  return leftAlone
    .map(({ binding }) => binding)
    .filter((binding) => ended(binding) && !hasBinding(desired.bindings, binding));
}

/**
 * What stays with those who seem to be losing something: all that is kept by a leaver, by a member who loses their last managed binding or by one whose removal takes nothing away, and each binding that the policies end and rbac leaves alone.
 */
export function findRemaining(steps: Steps, { after }: Transition, changes: PlannedChange[]): Remaining[] {
  const { desired, whyLeftAlone } = steps;
  const revokes = changes.filter((change) => takesAway(after.model, change));
  const stuck = new Map(
    revokes.flatMap((change) => (willBeSent(change) ? [] : [[revokedKey(change), change] as const])),
  );
  // A locked twin stays for its own reason.
  const stuckOn = (binding: Binding) => (binding.locked === undefined ? stuck.get(bindingKey(binding)) : undefined);
  const ended = endedInNameOnly(steps);
  const isOut = (member: string) =>
    !heldBy(after, member).some(isNeighboursLogin) &&
    (!desired.bindings.get(member)?.size || heldBy(after, member).every(whyLeftAlone));
  const inFull = new Set([
    ...desired.gone.keys(),
    ...sortedUnique([...revokes, ...ended].map(({ member }) => member)).filter(isOut),
    ...revokes.filter(({ flags }) => flags?.includes('no-effect')).map(({ member }) => member),
  ]);

  function why(binding: Binding): Why {
    const { member, masked } = binding;
    const [reason, waiting] = [whyLeftAlone(binding), stuckOn(binding)];
    const origins = readingsOf(binding).flatMap((grant) => desired.bindings.get(member)?.get(grant) ?? []);
    if (waiting) return unrevokedBecause(waiting.blocked ?? waiting.held!);
    if (!reason && origins.length > 0) return grantedBecause(origins);
    return leftAloneBecause(reason ?? (masked?.inherited ? 'inherited' : 'kept'), binding);
  }
  const kept = [
    // Someone who is meant to stay is meant to sign in, and what a tidy system gives to everyone is no open door.
    ...[...inFull]
      .flatMap((member) => heldBy(after, member))
      .filter(({ member, grant }) => grant !== loginOf(after.model) || isOut(member))
      .filter(({ member, ordinary }) => !ordinary || member !== everyoneOf(after.model)),
    ...ended.filter(({ member }) => !inFull.has(member)),
  ];
  const evaluator = steps.evaluatorOf(after);
  const entries = kept.map((binding): Remaining => {
    const { kind, reason, how } = why(binding);
    const { member, grant, object } = binding;
    // What is held back is not to be ended by hand either.
    const waiting = stuckOn(binding);
    const statement = waiting ? waiting.byHand : binding.how;
    return {
      member,
      grant,
      kind,
      reason,
      object,
      how: kind === 'granted' ? how : (statement ?? how),
    };
  });
  const listed = new Set(entries.map(bindingKey));
  const implied = [...inFull]
    .flatMap((member) => impliedFor(evaluator, member, isOut(member)))
    .filter((entry) => !listed.has(bindingKey(entry)));
  const unnarrowed = steps.definitions.flatMap((edit) =>
    willBeSent(edit) ? [] : holdersOfUnmadeEdit(after, edit, edit.blocked ?? edit.held!),
  );
  return inRemainingOrder([...entries, ...implied, ...unnarrowed], steps.accounts);
}

export const revokedKey = (change: Change) => bindingKey({ member: change.member, grant: revokedBy(change)! });

/** Each with its person, and once, though a backend may hold one binding in several spellings. */
export const inRemainingOrder = (entries: Remaining[], accounts: Accounts): Remaining[] =>
  [...new Map(entries.map((entry) => [JSON.stringify(entry), entry])).values()]
    .map(({ member, ...rest }) => ({ member, person: personOf(accounts, member), ...rest }))
    .sort((a, b) => compare(a.member, b.member) || compare(a.grant, b.grant) || compare(a.reason, b.reason));
