import { isTeam, kindOf, type Binding } from '../../core/binding';
import { splitGrant } from '../../models/grants';
import { knowsMember } from './directory';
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
