import { grantedBy, isCarried, isTeam, revokedBy, seatOf, TEAM, type Binding, type Change } from '../../core/binding';
import { groupBy } from '../../core/collections';
import type { Definition, RoleDefinition } from '../../core/snapshot';
import { hasRootGrant } from '../../models/grants';
import { loginOf } from '../../models/model';
import { rootBindings } from './admins';
import { heldBy, makeState, type Inventory, type State } from './state';

/** What a new binding of this member starts as: a new role does not wake someone suspended, nor accept an invitation. */
export function startingState(state: State, member: string): Binding['state'] {
  if (isTeam(member)) return undefined;
  const roles = rootBindings(state, member);
  if (roles.length === 0 && state.inventory.invites) return 'pending';
  const telling = roles.length > 0 ? roles : heldBy(state, member);
  return telling.every((binding) => binding.state) ? telling[0]?.state : undefined;
}

/** Whether this is a seat that, once granted, has to be assumed in order to be used. */
export const isUninherited = ({ inventory }: State, { member, grant }: Binding): boolean =>
  seatOf(grant) !== undefined && inventory.uninheriting.has(member);

export function withRoles(roles: RoleDefinition[], definitions: Definition[]): RoleDefinition[] {
  const specs = new Map(
    definitions.flatMap((definition) => (definition.kind === 'Role' ? [[definition.name, definition.spec]] : [])),
  );
  const kept = roles.map((role) => {
    const spec = specs.get(role.name);
    if (!spec) return role;
    specs.delete(role.name);
    const { description, permissions, includes, rules, extras, ...rest } = role;
    return { ...rest, ...spec, name: role.name };
  });
  return [...kept, ...[...specs].map(([name, spec]) => ({ ...spec, name }))];
}

export const createdTeams = (definitions: Definition[]): string[] =>
  definitions.filter(({ kind }) => kind === 'Team').map(({ name }) => TEAM + name);

export function withDefinitions(inventory: Inventory, definitions: Definition[]): Inventory {
  if (definitions.length === 0) return inventory;
  const teams = inventory.teams && new Set([...inventory.teams, ...createdTeams(definitions)]);
  return { ...inventory, teams, roles: withRoles(inventory.roles, definitions) };
}

/** Whoever is given their login may still lack a password. So they count for access, and not yet as an admin. */
function withLogins({ model }: State, inventory: Inventory, changes: Change[]): Inventory {
  const login = loginOf(model);
  const theirs = login ? changes.filter(({ grant }) => grant === login) : [];
  if (theirs.length === 0) return inventory;
  const [members, suspended, mightSignIn] = [
    inventory.members && new Set(inventory.members),
    new Set(inventory.suspended),
    new Set(inventory.mightSignIn),
  ];
  for (const { action, member } of theirs) {
    members?.add(member);
    suspended.add(member);
    if (action === 'remove') mightSignIn.delete(member);
    else mightSignIn.add(member);
  }
  return { ...inventory, members, suspended, mightSignIn };
}

/** Whether these changes of one member take their last role on the root, on a backend where that ends all their access. */
export function leaves(state: State, member: string, theirs: Change[]): boolean {
  const { model } = state;
  if (!model.teams.needMembership || isTeam(member)) return false;
  const roles = rootBindings(state, member);
  const goes = ({ grant, locked }: Binding) =>
    locked === undefined && theirs.some((change) => revokedBy(change) === grant);
  return (
    roles.length > 0 &&
    roles.every(goes) &&
    !hasRootGrant(
      model,
      theirs.flatMap((change) => grantedBy(change) ?? []),
    )
  );
}

/** What a member would hold after these changes of theirs. */
export function bindingsAfter(state: State, member: string, theirs: Change[]): Binding[] {
  const leaving = leaves(state, member, theirs);
  const revoked = new Set(theirs.map((change) => (isCarried(change) ? undefined : revokedBy(change))));
  const held = heldBy(state, member).filter(
    ({ grant, locked }) => !leaving && (locked !== undefined || !revoked.has(grant)),
  );
  const starting = startingState(state, member);
  for (const { action, grant, follows } of theirs) {
    if (action === 'remove' || (leaving && follows === undefined)) continue;
    const binding = starting ? { member, grant, state: starting } : { member, grant };
    held.push(isUninherited(state, binding) ? { ...binding, inherit: false } : binding);
  }
  return held;
}

/** The state that would result. Members without a change share their bindings with the old one. */
export function withSteps(state: State, changes: Change[], definitions: Definition[] = []): State {
  if (changes.length + definitions.length === 0) return state;
  const byMember = new Map(state.byMember);
  for (const [member, theirs] of groupBy(changes, (change) => change.member))
    byMember.set(member, bindingsAfter(state, member, theirs));
  return makeState(state.model, withLogins(state, withDefinitions(state.inventory, definitions), changes), byMember);
}
