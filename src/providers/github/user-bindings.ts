import type { Binding } from '../../core/binding';
import { access, frozen } from './access';
import { hidden } from './graph';
import { user } from './names';
import type { CollaboratorEdge, Invitation, MemberEdge, Repository, TeamNode } from './organization';

export const CANCEL = 'cancel it on the organisation\'s page, under "People" and "Invitations"';

/** The members of an enterprise's teams, each with one of those teams. They are in the organisation through it. */
export const enterpriseMembers = (teams: TeamNode[]): Map<string, string> =>
  new Map(
    teams.flatMap(({ keeper, slug, members }) =>
      keeper === 'enterprise' ? members.map(({ node }) => [user(node.login), slug] as const) : [],
    ),
  );

/** Someone who is in through an enterprise team stays a member, and can still be made an owner or stop being one. */
export function memberBindings(members: MemberEdge[], teams: TeamNode[]): Binding[] {
  const through = enterpriseMembers(teams);
  return members.flatMap(({ role, node }) => {
    const own = { member: user(node.login), grant: `${role.toLowerCase()}:org` };
    const team = through.get(own.member);
    if (team === undefined) return own;
    const lock = { locked: `the enterprise team ${team} gives it`, how: `remove them from ${team} in the enterprise` };
    return [...(role === 'MEMBER' ? [] : [own]), { ...own, grant: 'member:org', ...lock, ordinary: true }];
  });
}

export function invitationBinding({ login, email, role }: Invitation): Binding {
  const level = role === 'direct_member' || role === 'reinstate' ? 'member' : role;
  const locked = !login
    ? 'an invitation by email, which names no account'
    : level === 'member' || level === 'admin'
      ? undefined
      : `an invitation as ${role}`;
  const how = locked && CANCEL;
  return { member: user(login ?? email ?? 'unknown'), grant: `${level}:org`, state: 'pending', locked, how };
}

/** The level that a collaborator was given on the repository itself. An owner may show a second one, which is admin. */
function directLevel({ permission, permissionSources, node }: CollaboratorEdge, name: string): string | undefined {
  const sources = permissionSources ?? hidden(`the sources of ${node.login}'s access to ${name}`);
  const direct = sources.filter(({ source }) => source.__typename === 'Repository');
  const levels = direct.map((source) => source.roleName ?? (sources.length === 1 ? permission : source.permission));
  return levels.find((level) => level.toLowerCase() !== 'admin') ?? levels[0];
}

/** Direct access to a repository, and the open invitations to it. */
export function collaboratorBindings({ name, isArchived, collaborators, invitations = [] }: Repository): Binding[] {
  const direct = collaborators.flatMap((edge) => {
    const level = directLevel(edge, name);
    return level ? access(user(edge.node.login), level, name) : [];
  });
  const invited = invitations.flatMap(({ invitee, permissions, expired }): Binding | [] =>
    invitee && !expired ? { ...access(user(invitee.login), permissions, name), state: 'pending' } : [],
  );
  return [...direct, ...invited].map((binding) => (isArchived ? frozen(binding, name) : binding));
}
