import { isTeam, seatOf } from '../../core/binding';
import { ensure, groupBy } from '../../core/collections';
import { error, warning, type Diagnostic } from '../../core/diagnostic';
import { describePlace } from '../../core/source';
import { quote } from '../../core/text';
import { hasRootGrant, PARENT, rankOf, slotOf } from '../../models/grants';
import type { Model } from '../../models/model';
import type { Scope } from '../config/scope';
import { memberPlace, type BindingSet, type Origin } from './desired';

/** Where a member holds one role per resource, keeps the highest, and returns the rest. Roles that cannot be compared are an error. */
export function resolveSlots(bindings: BindingSet, model: Model, diagnostics: Diagnostic[]): BindingSet {
  const outranked: BindingSet = new Map();
  for (const [member, grants] of bindings) {
    if (grants.size < 2) continue;
    for (const [slot, rivals] of groupBy(grants.keys(), (grant) => slotOf(model, member, grant))) {
      if (slot === undefined || slot === PARENT || rivals.length < 2) continue;
      const rank = (grant: string) => rankOf(model, grant) ?? Number.MAX_SAFE_INTEGER;
      const [best, second] = rivals.sort().sort((a, b) => rank(b) - rank(a)) as [string, string];
      if (rankOf(model, best) === undefined || rank(best) === rank(second)) {
        const [one, other] = [grants.get(best)![0]!, grants.get(second)![0]!];
        const message =
          `${member} holds one role on ${slot}, and gets ${best} from ${quote(one.policy)} ` +
          `and ${second} from ${quote(other.policy)}`;
        const hint = `neither outranks the other; delete this one, or the one at ${describePlace(one.at)}`;
        diagnostics.push(error('ConflictingRoles', message, other.at, hint));
        continue;
      }
      for (const grant of rivals.slice(1)) {
        ensure(outranked, member, () => new Map<string, Origin[]>()).set(grant, grants.get(grant)!);
        grants.delete(grant);
      }
    }
  }
  return outranked;
}

/**
 * On some backends a seat invites its holder to the organisation, so a seat needs a role there. When that role has
 * expired the seats lapse with it: an error here would block the very run that revokes it.
 */
export function requireMembership(
  bindings: BindingSet,
  lapsed: BindingSet,
  { model, scope }: { model: Model; scope?: Scope },
  diagnostics: Diagnostic[],
): void {
  // Where someone's role in the organisation may be another repository's, only the live state can tell.
  const elsewhere = (member: string) =>
    [...model.roles].some(
      ([role, { on }]) => on?.includes(model.root) !== false && scope?.excludes(member, `${role}:${model.root}`),
    );
  for (const [member, grants] of bindings) {
    if (isTeam(member) || hasRootGrant(model, grants.keys()) || elsewhere(member)) continue;
    const expired = [...(lapsed.get(member) ?? [])].flatMap(([grant, origins]) =>
      hasRootGrant(model, [grant]) ? origins : [],
    );
    for (const [grant, origins] of grants) {
      if (!seatOf(grant)) continue;
      const at = memberPlace(origins[0]!, member);
      if (expired.length > 0) {
        grants.delete(grant);
        lapsed.get(member)!.set(grant, expired);
        const message = `${member}'s role on ${model.root} has expired, and this seat ends with it`;
        diagnostics.push(warning('SeatWithoutMembership', message, at, 'delete the seat, or renew the role'));
      } else {
        const message = `${member} has a seat in ${seatOf(grant)} and no role on ${model.root}`;
        diagnostics.push(
          error('SeatWithoutMembership', message, at, `grant them a role on ${model.root}, or delete the seat`),
        );
      }
    }
  }
}
