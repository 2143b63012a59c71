import { assessImpact } from '../access/impact';
import { rootBindings } from '../access/state/admins';
import { createsUser } from '../access/state/signing-in';
import { isUninherited } from '../access/state/with-steps';
import { strengthIn } from '../access/strength';
import { grantedBy, revokedBy, type Binding, type Change } from '../core/binding';
import { groupBy, lazy } from '../core/collections';
import { warning, type Diagnostic } from '../core/diagnostic';
import type { Snapshot } from '../core/snapshot';
import { count, some } from '../core/text';
import { loginOf } from '../models/model';
import { notationOf } from '../models/notation';
import { lastToEnd, provenanceReader } from '../repository/compile/desired';
import { personOf } from '../repository/people/accounts';
import { spellDeparture } from '../repository/people/person';
import type { Diff, Difference } from './diff';
import { isMembership } from './membership';
import { objectsIn } from './objects';
import { willBeSent, type Flag, type Plan, type PlannedChange } from './plan';
import type { Transition } from './transition';

function flagsOf({ before, adminsBefore, powerBefore, powerAfter }: Transition, change: Change): Flag[] {
  const { member } = change;
  const [granted, revoked] = [grantedBy(change), revokedBy(change)];
  const flags: Flag[] = [];
  if (granted && powerAfter.isGivenBy(granted) && powerAfter.has(member) && !powerBefore.has(member))
    flags.push('new-admin');
  if (revoked && powerBefore.isGivenBy(revoked) && powerBefore.has(member) && !powerAfter.has(member))
    flags.push('loses-admin');
  if (change.grant === loginOf(before.model) && (granted ? powerAfter.has(member) : adminsBefore.has(member)))
    flags.push(granted ? 'new-admin' : 'loses-admin');
  if (granted?.endsWith(':*')) flags.push('new-wildcard');
  return flags;
}

function leavingNote({ before, after }: Transition, change: Change): string | undefined {
  const { action, member, follows } = change;
  const gap = before.inventory.invites ? ', by an invitation: no access until they accept it' : '';
  if (follows !== undefined)
    return action === 'remove' ? `goes with ${follows}` : `granted after ${follows} goes${gap}`;
  const onRoot = action === 'remove' && isMembership(before.model, change);
  return onRoot && rootBindings(after, member).length === 0 ? 'leaves the organisation' : undefined;
}

function additionNote({ before }: Transition, change: Change): string | undefined {
  if (createsUser(before, change)) return 'creates this user, without a password';
  return change.action === 'add' && isUninherited(before, change)
    ? 'not inherited, so it takes SET ROLE to use'
    : undefined;
}

const joined = (first?: string, second?: string) => (first && second ? `${first}; ${second}` : first || second);

/** Gives a change its lines, expiry, flags and notes. A step that will not be sent has no effect to flag. */
export function describer(transition: Transition, survivesThrough: (removed: Binding) => string | undefined) {
  const [provenance, objectsOf] = [provenanceReader(), objectsIn(transition.before)];
  return (change: Difference): PlannedChange => {
    const { action, member, grant, from, origins, expired, follows, blocked, byHand, held } = change;
    const sent = willBeSent(change);
    const flags = sent ? flagsOf(transition, change) : [];
    const survivor = sent && action === 'remove' ? survivesThrough(change) : undefined;
    if (survivor !== undefined) flags.push('no-effect');
    const effect = sent ? (leavingNote(transition, change) ?? additionNote(transition, change)) : undefined;
    const { policies, sources } = provenance(origins);
    const departure = transition.desired.gone.get(member);
    return {
      action,
      member,
      person: personOf(transition.accounts, member),
      grant,
      from,
      policies,
      sources,
      expires: origins.length > 0 ? lastToEnd(origins).until : undefined,
      expired,
      left: departure?.cause === 'left' ? spellDeparture(departure) : undefined,
      follows,
      ...objectsOf?.(change),
      flags: flags.length > 0 ? flags : undefined,
      note: joined(
        survivor && `the access survives through ${survivor}`,
        joined(effect, sent ? change.note : undefined),
      ),
      blocked,
      byHand,
      held,
    };
  };
}

/** What each person gains and loses, and which removals take nothing away. */
export function effectsOf({ before, after, evaluatorOf, people, accounts, powerBefore, powerAfter }: Transition) {
  const effects = assessImpact(evaluatorOf(before), evaluatorOf(after), people());
  const notation = notationOf(before.model);
  for (const entry of effects.impact) {
    if (notation) entry.notation = notation;
    const [had, has] = [powerBefore.has(entry.member), powerAfter.has(entry.member)];
    if (accounts.holders.has(entry.member)) entry.person = personOf(accounts, entry.member);
    if (had !== has) entry.flags = [has ? 'new-admin' : 'loses-admin', ...(entry.flags ?? [])];
  }
  return effects;
}

export function strengthOfChanges({ before, after, evaluatorOf }: Transition): (change: Change) => number {
  const [old, fresh] = [lazy(() => strengthIn(evaluatorOf(before))), lazy(() => strengthIn(evaluatorOf(after)))];
  return (change) => {
    const [revoked, granted] = [revokedBy(change), grantedBy(change)];
    return Math.max(revoked ? old()(revoked) : 0, granted ? fresh()(granted) : 0);
  };
}

export function countChanges(changes: Change[], { unchanged, leftAlone }: Diff): Pick<Plan, 'summary' | 'leftAlone'> {
  const total = (action: Change['action']) => changes.filter((change) => change.action === action).length;
  const byReason = [...groupBy(leftAlone, ({ reason }) => reason)].map(
    ([reason, list]) => [reason, list.length] as const,
  );
  return {
    summary: {
      add: total('add'),
      change: total('change'),
      remove: total('remove'),
      unchanged,
      ignored: leftAlone.length,
    },
    leftAlone: Object.fromEntries(byReason.sort()),
  };
}

/** What the provider has to say of its own read. */
export const readWarnings = ({ warnings = [], unusedSettings = [] }: Snapshot): Diagnostic[] => [
  ...warnings.map((message) => warning('PartialView', message)),
  ...unusedSettings.map((message) => warning('UnusedSetting', message)),
];

export function liveWarnings(snapshot: Snapshot, { leftAlone }: Diff): Diagnostic[] {
  const diagnostics = readWarnings(snapshot);
  const unknown = leftAlone
    .filter(({ reason }) => reason === 'unknown')
    .map(({ binding }) => `${binding.member} ${binding.grant}`);
  if (unknown.length === 0) return diagnostics;
  const message = `${count(unknown.length, 'live binding')} left alone for a role, type or kind of member that the model does not know: ${some(unknown.sort(), 3)}`;
  return [
    ...diagnostics,
    warning(
      'UnknownLiveBinding',
      message,
      undefined,
      'review them in the backend, or list them under "ignore" with a * after the unknown word',
    ),
  ];
}
