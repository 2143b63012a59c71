import { rootBindings } from '../access/state/admins';
import { heldBy } from '../access/state/state';
import { leaves } from '../access/state/with-steps';
import { strengthIn } from '../access/strength';
import { isCarried, isTeam, seatOf, type Change } from '../core/binding';
import { groupBy, lazy, memoize, sortedUnique } from '../core/collections';
import { error, warning, type Diagnostic, type Where } from '../core/diagnostic';
import { glob } from '../core/pattern';
import { some } from '../core/text';
import { hasRootGrant } from '../models/grants';
import type { Model } from '../models/model';
import { memberPlace } from '../repository/compile/desired';
import type { Scope } from '../repository/config/scope';
import { inPlanOrder, type Difference } from './diff';
import { closedTo } from './feasibility';
import { checkFloor } from './floor';
import { willBeSent, type PlanOptions } from './plan';
import type { Comparison } from './steps';

/** Where a seat would invite an outsider. Lint catches this, except where the organisation's roles are not ours. */
function blockOutsiders(
  changes: Difference[],
  { desired, before }: Comparison,
  diagnostics: Diagnostic[],
): Difference[] {
  const belongs = memoize(
    (member: string) =>
      rootBindings(before, member).length > 0 || hasRootGrant(before.model, desired.bindings.get(member)?.keys()),
  );
  return changes.map((change) => {
    const { action, member, grant, origins } = change;
    if (change.blocked || action !== 'add' || !seatOf(grant) || isTeam(member) || belongs(member)) return change;
    const [blocked, hint] = [`${member} is not in the organisation`, 'have them invited first, or delete the seat'];
    diagnostics.push(error('SeatWithoutMembership', blocked, memberPlace(origins[0]!, member), hint));
    return { ...change, blocked };
  });
}

/** A rule about a kind of member, such as `user:*`, names nobody. */
const isNamedBy = (scope: Scope | undefined, member: string): boolean =>
  scope?.ignoredMembers.some(
    (pattern) => !/(^|:)\*+$/.test(pattern) && glob(pattern.toLowerCase())(member.toLowerCase()),
  ) ?? false;

/** The only two things that stop someone leaving: a seat that a policy wants, and an `ignore` rule that names them. */
function objectionToLeaving(
  { desired, before, scope }: Comparison,
  member: string,
  theirs: Difference[],
): Diagnostic | undefined {
  const conflict = (grants: string[], why: string, at: Where, hint: string) => {
    const message = `removing ${member} from the organisation would also take ${some(grants.sort())}, which ${why}`;
    return error('CascadeConflict', message, at, `grant them a role on ${before.model.root}, or ${hint}`);
  };
  const inPlay = new Set([...heldBy(before, member), ...theirs.filter(willBeSent)].map(({ grant }) => grant));
  const seats = [...(desired.bindings.get(member) ?? [])].filter(([grant]) => seatOf(grant) && inPlay.has(grant));
  if (seats[0]) {
    const at = memberPlace(seats[0][1][0]!, member);
    return conflict(
      seats.map(([grant]) => grant),
      'a policy still grants',
      at,
      'delete the seat',
    );
  }
  const ignored = heldBy(before, member)
    .map(({ grant }) => grant)
    .filter((grant) => scope?.excludes(member, grant) === 'ignored');
  return ignored.length > 0 && isNamedBy(scope, member)
    ? conflict(ignored, '"ignore" protects by their name', undefined, 'take them out of "ignore"')
    : undefined;
}

/** Whether a binding is a member's place in the organisation, on a backend where their other access needs one. */
export const isMembership = (model: Model, { member, grant }: Change): boolean =>
  Boolean(model.teams.needMembership) && !isTeam(member) && hasRootGrant(model, [grant]);

/** Of the roles on the root that a member loses, the one that they leave with: the least that has not expired. */
export function exitAmong<T extends Change>({ before, evaluatorOf }: Comparison, theirs: T[]): T | undefined {
  const strength = lazy(() => strengthIn(evaluatorOf(before)));
  return theirs
    .filter(({ action, grant }) => action === 'remove' && hasRootGrant(before.model, [grant]))
    .sort((a, b) => Number(!b.expired) - Number(!a.expired) || strength()(a.grant) - strength()(b.grant))[0];
}

/** A leaver's changes, with all that leaving takes along. What is still wanted is granted afterwards, where it can be. */
function withLeaving(
  { desired, before }: Comparison,
  theirs: Difference[],
  exit: Difference,
  whyClosed: ReturnType<typeof closedTo>,
): Difference[] {
  const { member, grant: follows, expired } = exit;
  const wanted = desired.bindings.get(member);
  const listed = new Set(theirs.flatMap(({ grant, from }) => [grant, from]));
  const taken = sortedUnique(heldBy(before, member).map(({ grant }) => grant)).filter((grant) => !listed.has(grant));
  return [
    ...theirs.map((change) => (change.action === 'remove' ? change : { ...change, follows })),
    ...taken.map((grant): Difference => {
      const origins = wanted?.get(grant);
      return origins && !whyClosed(member, grant)
        ? { action: 'add', member, grant, origins, follows }
        : { action: 'remove', member, grant, origins: [], follows, expired };
    }),
  ].sort(inPlanOrder);
}

/** Says where leaving takes something that a policy still grants, and that cannot be granted again. */
function lostForGood(
  { desired }: Comparison,
  theirs: Difference[],
  whyClosed: ReturnType<typeof closedTo>,
): Diagnostic[] {
  return theirs.filter(isCarried).flatMap(({ member, grant }) => {
    const [origin] = desired.bindings.get(member)?.get(grant) ?? [];
    if (!origin) return [];
    const message = `${member} loses ${grant} on leaving the organisation, and cannot be given it again: ${whyClosed(member, grant)}`;
    return warning(
      'LockedBinding',
      message,
      origin.at,
      'change that in the backend first, or stop granting it to them',
    );
  });
}

/** For a backend on which a seat needs a role in the organisation, and leaving it ends all of a member's access. */
export function checkMembership(
  changes: Difference[],
  comparison: Comparison,
  diagnostics: Diagnostic[],
  options: PlanOptions,
): Difference[] {
  const { before } = comparison;
  if (!before.model.teams.needMembership) return changes;
  const byMember = groupBy(blockOutsiders(changes, comparison, diagnostics), ({ member }) => member);
  const [whyClosed, aboveFloor] = [closedTo(before), checkFloor(before, diagnostics, options)];
  return [...byMember].flatMap(([member, theirs]) => {
    if (!leaves(before, member, theirs.filter(willBeSent))) return aboveFloor(member, theirs);
    const exit = exitAmong(comparison, theirs)!;
    const objection = objectionToLeaving(comparison, member, theirs);
    if (!objection) {
      const leaving = withLeaving(comparison, theirs, exit, whyClosed);
      diagnostics.push(...lostForGood(comparison, leaving, whyClosed));
      return leaving;
    }
    diagnostics.push(objection);
    return aboveFloor(
      member,
      theirs.map((change) => (change === exit ? { ...change, blocked: objection.message } : change)),
    );
  });
}
