import { nameOf, type Binding } from '../../core/binding';
import { groupBy, reach } from '../../core/collections';
import { access, frozen } from './access';
import { hidden } from './graph';
import { isAdvisoryFork, isSameName, LEVELS, repo, user } from './names';
import type { Organization, RoleAssignment, TeamNode } from './organization';
import { SECURITY_MANAGER } from './roles';
import type { KeyOf } from './team-keys';

export const keptBy = ({ keeper, slug }: TeamNode): string => `the ${keeper} decides who is in ${slug}`;

function seatBindings(team: TeamNode, key: string, owners: Set<string>): Binding[] {
  const [member, maintainer] = [`member:${key}`, `maintainer:${key}`];
  const seats = team.members.map(({ role, node }): Binding => {
    const who = user(node.login);
    // An owner reads back as a maintainer, whatever seat they were given.
    const masked =
      owners.has(who) && role === 'MAINTAINER'
        ? { by: [{ member: who, grant: 'admin:org' }], hides: [member] }
        : undefined;
    return { member: who, grant: `${role.toLowerCase()}:${key}`, masked };
  });
  const invited = (team.invitations ?? []).flatMap(({ node: { invitee } }): Binding | [] => {
    if (!invitee) return [];
    const who = user(invitee.login);
    // Someone who is invited to be an owner may read as a maintainer already.
    const role = owners.has(who) ? undefined : team.invitedAs?.get(who);
    const seat = role ? { grant: `${role}:${key}` } : { grant: member, masked: { by: [], hides: [maintainer] } };
    return { member: who, ...seat, state: 'pending' };
  });
  const lock = team.keeper && { locked: keptBy(team), how: `remove them in the ${team.keeper}`, ordinary: true };
  return [...seats, ...invited].map((seat) => ({ ...seat, ...lock }));
}

/** GitHub lists what it gives a security manager as the team's own. Another role's is told by being on every repository. */
function givenByRole(bindings: Binding[], roles: RoleAssignment[], repositories: number): Binding[] {
  const listed = roles.filter(({ role }) => role === SECURITY_MANAGER || bindings.length >= repositories);
  return bindings.map((binding) => {
    const role = listed.find(({ level }) => binding.grant.startsWith(`${level}:`))?.role;
    if (role === undefined) return binding;
    const how = `take the role ${role} from the team, in the organisation's settings`;
    return { ...binding, locked: `GitHub gives every repository to a team with the role ${role}`, how, ordinary: true };
  });
}

/** What GitHub lists for each team, by grant. */
function listedAccess(org: string, { teams, roles, repositories }: Organization, keyOf: KeyOf) {
  const rolesOf = groupBy(roles, ({ slug }) => slug);
  const parents = new Map(teams.map(({ slug, parentTeam }) => [slug, parentTeam?.slug]));
  // A child team has its parents' roles.
  const rolesReaching = ({ slug }: TeamNode) =>
    [...reach([slug], (child) => [parents.get(child) ?? child])].flatMap((each) => rolesOf.get(each) ?? []);
  const ofEnterprise = { locked: 'the team belongs to the enterprise', ordinary: true };
  return new Map(
    teams.map((team) => {
      const bindings = team.repositories
        .filter(({ node }) => isSameName(node.owner.login, org) && !isAdvisoryFork(node.name))
        .map(({ permission, node }) => access(keyOf(team), permission, node.name))
        .map((binding) => (team.keeper === 'enterprise' ? { ...binding, ...ofEnterprise } : binding));
      const marked = givenByRole(bindings, rolesReaching(team), repositories.length);
      return [team, new Map(marked.map((binding) => [binding.grant, binding]))];
    }),
  );
}

export function teamBindings(org: string, organization: Organization, keyOf: KeyOf): Binding[] {
  const { teams, members, repositories, invitations = [] } = organization;
  const owners = new Set([
    ...members.filter(({ role }) => role === 'ADMIN').map(({ node }) => user(node.login)),
    ...invitations.flatMap(({ role, login }) => (role === 'admin' && login ? user(login) : [])),
  ]);
  const archived = new Map(repositories.flatMap(({ name, isArchived }) => (isArchived ? [[repo(name), name]] : [])));
  const bySlug = new Map(teams.map((team) => [team.slug, team]));
  const parentOf = ({ parentTeam, slug }: TeamNode) =>
    parentTeam ? (bySlug.get(parentTeam.slug) ?? hidden(`the teams above ${slug}`)) : undefined;
  const nesting = (team: TeamNode) => ({ member: keyOf(team), grant: `member:${keyOf(parentOf(team)!)}` });
  const own = listedAccess(org, organization, keyOf);

  /** A child may list its parent's access as its own. Then what it holds itself, if anything, cannot be seen. */
  function masked(team: TeamNode, binding: Binding): Binding {
    const chain: TeamNode[] = [];
    let by: Binding[] | undefined;
    for (let at = team, parent; !chain.includes(at) && (parent = parentOf(at)); at = parent) {
      chain.push(at);
      if (own.get(parent)!.has(binding.grant))
        by = [...chain.map(nesting), { member: keyOf(parent), grant: binding.grant }];
    }
    const [level, ...resource] = binding.grant.split(':');
    const hides = LEVELS.slice(0, Math.max(0, LEVELS.indexOf(level!))).map((lower) => [lower, ...resource].join(':'));
    return by && !binding.locked ? { ...binding, masked: { by, hides, inherited: true } } : binding;
  }

  function asHeld(team: TeamNode, binding: Binding): Binding {
    const name = archived.get(nameOf(binding.grant));
    return name === undefined ? masked(team, binding) : frozen(masked(team, binding), name);
  }

  return teams.flatMap((team) => [
    ...(team.parentTeam ? [nesting(team)] : []),
    ...seatBindings(team, keyOf(team), owners),
    ...[...own.get(team)!.values()].map((binding) => asHeld(team, binding)),
  ]);
}
