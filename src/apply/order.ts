import { adminTeams, callerAndTeams } from '../access/state/admins';
import type { State } from '../access/state/state';
import { grantedBy, revokedBy, seatOf, type Change } from '../core/binding';
import { groupBy } from '../core/collections';
import { splitGrant, takesAway } from '../models/grants';

/** Tells whether a change could cost someone their admin. */
export function threatensAdmin(state: State): (change: Change) => boolean {
  const { model } = state;
  const teams = adminTeams(state);
  const seated = new Set([...teams].flatMap((team) => state.index().seats.get(team) ?? []).map(({ member }) => member));
  return (change) => {
    const revoked = revokedBy(change);
    if (revoked === undefined) return false;
    if (change.action === 'change') return model.admin.includes(revoked) && !model.admin.includes(change.grant);
    const leaves =
      model.teams.needMembership && seated.has(change.member) && splitGrant(model, revoked).resource === model.root;
    return leaves || model.admin.includes(revoked) || teams.has(seatOf(revoked) ?? '');
  };
}

/**
 * Grants, then revokes, then the caller's own. Access only grows and then only shrinks, so at every step the admins
 * include those of the start or those of the end.
 */
export function safeOrder<T extends Change>(changes: T[], before: State): T[] {
  const { model } = before;
  const callers = callerAndTeams(before);
  const threatens = threatensAdmin(before);
  const onRoot = (change: Change) => splitGrant(model, change.grant).resource === model.root;

  function phase(change: Change): number {
    if (!takesAway(model, change)) {
      // A seat may need its holder to be in the organisation first.
      return model.admin.includes(grantedBy(change)!) ? 0 : onRoot(change) ? 1 : 2;
    }
    // What a member holds goes before their place in the organisation does, which would take it along unreported.
    const late = (threatens(change) ? 2 : 0) + (onRoot(change) ? 1 : 0);
    return (callers.has(change.member) ? 7 : 3) + late;
  }
  return [...groupBy(changes, phase)].sort(([a], [b]) => a - b).flatMap(([, group]) => group);
}
