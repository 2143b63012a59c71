import { isTeam, kindOf, revokedBy, seatOf, type Binding, type Change } from '../../core/binding';
import { lazy } from '../../core/collections';
import { splitGrant } from '../../models/grants';
import { BIND_ANY } from '../../models/kubernetes/applying';
import { loginOf } from '../../models/model';
import { powersIn } from '../roles';
import { knowsMember } from './directory';
import { inheritedBy } from './signing-in';
import { heldBy, isActive, type State } from './state';
import { passesOn, withMembers, withTeams } from './teams';

export const rootBindings = (state: State, member: string): Binding[] =>
  heldBy(state, member).filter(({ grant }) => splitGrant(state.model, grant).resource === state.model.root);

/** Someone whose place in the organisation is pending or suspended cannot use a seat, whatever the seat says. */
function hasJoined(state: State, member: string): boolean {
  const roles = rootBindings(state, member);
  return roles.length === 0 || roles.some((binding) => binding.state === undefined);
}

/** The teams that hold an admin grant for their members, and the teams inside those. */
export function adminTeams(state: State): Set<string> {
  const inherited = ({ grant }: Binding) =>
    state.model.roles.get(splitGrant(state.model, grant).role)?.inherited !== false;
  const holders = state
    .index()
    .adminBindings.filter((binding) => isTeam(binding.member) && isActive(state, binding) && inherited(binding));
  return withMembers(
    state,
    holders.map(({ member }) => member),
    (seat) => isTeam(seat.member) && passesOn(state, seat),
  );
}

/**
 * The distinct members who can act as an admin. A team counts as its active members. One whose members cannot be listed
 * counts as one, and after a change only if it was an admin `before`: nobody can tell that it is not empty.
 */
export function adminsOf(state: State, before?: ReadonlySet<string>): Set<string> {
  const { inventory, model } = state;
  const admins = new Set<string>();
  const count = (member: string) => {
    const exists = knowsMember(inventory, member) && !inventory.absentMembers.has(member);
    if (!isTeam(member) && model.memberKinds.has(kindOf(member)) && exists) admins.add(member);
  };
  for (const binding of state.index().adminBindings) if (isActive(state, binding)) count(binding.member);
  for (const team of adminTeams(state)) {
    if (inventory.unlistedTeams.has(team) && (!before || before.has(team))) admins.add(team);
    for (const seat of state.index().seats.get(team) ?? []) {
      if (passesOn(state, seat) && hasJoined(state, seat.member)) count(seat.member);
    }
  }
  return admins;
}

/** The caller, and every team through which the caller holds something. */
export const callerAndTeams = (state: State): Set<string> =>
  withTeams(state, state.inventory.caller ? [state.inventory.caller, ...state.inventory.callerTeams] : []);

export function callerIsAdmin(state: State, admins: ReadonlySet<string>): boolean {
  const { caller, callerTeams } = state.inventory;
  if (caller === undefined) return false;
  return admins.has(caller) || (callerTeams.length > 0 && callerTeams.some((team) => adminTeams(state).has(team)));
}

export const leavesTooFewAdmins = (before: number, after: number, minAdmins: number): boolean =>
  after === 0 || (after < minAdmins && after < before);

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
