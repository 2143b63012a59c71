import { isTeam } from '../../core/binding';
import type { Grant } from '../../models/grants';
import { LOCAL } from '../../models/kubernetes/objects';
import type { Inventory, State } from './state';

/** Whether the backend knows a person or service user. Without a directory it knows everyone whom it does not deny. */
export const knowsMember = ({ members, unknownMembers }: Inventory, member: string): boolean =>
  members ? members.has(member) : !unknownMembers.has(member);

const listsTeams = new WeakMap<Set<string>, boolean>();

/** Whether a team exists, as far as the snapshot can tell. A directory of people alone says nothing of teams. */
export function knowsTeam({ teams, members, unlistedTeams }: Inventory, team: string): boolean {
  if (teams || unlistedTeams.has(team)) return unlistedTeams.has(team) || teams!.has(team);
  if (!members) return true;
  if (!listsTeams.has(members)) listsTeams.set(members, [...members].some(isTeam));
  return members.has(team) || !listsTeams.get(members);
}

export const knowsResource = ({ resources }: Inventory, { type, name, resource }: Grant): boolean =>
  !resources || name === undefined || name === '*' || type === 'team' || resources.has(resource);

/** Tells whether a grant's role exists, where the backend defines the roles and as far as they were read. */
export function roleChecker({ model, inventory }: State): (grant: Grant) => boolean {
  const roles = new Set(inventory.roles.map(({ name, resource }) => (resource ? `${name} on ${resource}` : name)));
  // The roles of a resource are read with it.
  const isUnread = (role: string) =>
    inventory.unread.includes('roles') && !(role.startsWith(LOCAL) && inventory.resources);
  return ({ role, resource }) =>
    !model.liveRoles ||
    isUnread(role) ||
    model.roles.has(role) ||
    roles.has(role) ||
    roles.has(`${role} on ${resource}`);
}
