import { revokedBy, seatOf, type Change } from '../core/binding';
import { lazy } from '../core/collections';
import { splitGrant } from '../models/grants';
import { BIND_ANY } from '../models/kubernetes/applying';
import { loginOf } from '../models/model';
import { powersIn } from './roles';
import { adminsOf, adminTeams, callerAndTeams, rootBindings } from './state/admins';
import { inheritedBy } from './state/signing-in';
import type { State } from './state/state';

/** Tells whether a revoke could cost the caller their way in. */
function threatensEntrance(state: State): (member: string, revoked: string) => boolean {
  const { caller, entrance } = state.inventory;
  const givers = caller && entrance ? inheritedBy(state, caller) : undefined;
  return (member, revoked) => givers?.has(member) === true && (revoked === entrance || seatOf(revoked) !== undefined);
}

/** Tells whether a revoke could cost the caller what applying takes. Without `bind`, that may be any role that they hold. */
function threatensApplying(state: State): (member: string, revoked: string) => boolean {
  const { model, inventory } = state;
  if (!model.applying) return () => false;
  const [callers, powersOf] = [callerAndTeams(state), powersIn(model, inventory.roles)];
  const onRoot = [...callers].flatMap((member) => rootBindings(state, member));
  const holds = (permission: string) =>
    onRoot.some(({ grant }) => powersOf(splitGrant(model, grant)).allows(permission, model.root));
  const isExempt = !model.actions?.kubernetes || BIND_ANY.every(holds);
  return (member, revoked) => {
    if (!callers.has(member)) return false;
    const grant = splitGrant(model, revoked);
    const { defined, allows } = powersOf(grant);
    // Writing a Role document rests on what they hold on the root.
    if (!isExempt || !defined || grant.resource === model.root) return true;
    return model.applying!.permissions.some((permission) => allows(permission, model.root));
  };
}

/** Tells whether a change could cost someone their admin, or the caller their way in or, unless it is `waived`, their right to apply. */
export function threatensAdmin(state: State, waived = false): (change: Change) => boolean {
  const { model } = state;
  const teams = adminTeams(state);
  const seated = new Set([...teams].flatMap((team) => state.index().seats.get(team) ?? []).map(({ member }) => member));
  const [admins, shutsOut] = [lazy(() => adminsOf(state)), threatensEntrance(state)];
  const stopsApply = threatensApplying(state);
  return (change) => {
    const revoked = revokedBy(change);
    if (revoked === undefined) return false;
    if (shutsOut(change.member, revoked) || (!waived && stopsApply(change.member, revoked))) return true;
    if (revoked === loginOf(model)) return admins().has(change.member);
    if (change.action === 'change') return model.admin.includes(revoked) && !model.admin.includes(change.grant);
    const leaves =
      model.teams.needMembership && seated.has(change.member) && splitGrant(model, revoked).resource === model.root;
    return leaves || model.admin.includes(revoked) || teams.has(seatOf(revoked) ?? '');
  };
}
