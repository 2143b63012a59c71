import * as records from './records.mjs';
import { failure, NOT_FOUND, on } from './replies.mjs';

const AT = '2026-01-01T00:00:00Z';

export const seatReply = (org, team, login) => ({
  body: {
    url: 'https://example.com/seat',
    role: team.seats.get(login),
    state: org.members.has(login) ? 'active' : 'pending',
  },
});

/** The routes that read, as [method, pattern, handler]. `caller` is the token's user, if it has one. */
export function readRoutes(org, { caller, query, server, selected }) {
  function paged(items, record) {
    const [size, page] = [Math.min(100, Number(query.get('per_page') ?? 30)), Number(query.get('page') ?? 1)];
    return {
      body: items.slice((page - 1) * size, page * size).map(record),
      headers: page * size < items.length ? { link: `<https://example.com/?page=${page + 1}>; rel="next"` } : {},
    };
  }
  const teamRecord = (team) => ({
    ...records.team(org.login, team),
    ...(server && team.group ? { ldap_dn: team.group } : {}),
  });
  const profile = (login) =>
    org.accounts.has(login ?? '') ? { body: { ...records.profile(login), id: org.ids.get(login) ?? 1 } } : NOT_FOUND;
  const invitations = (names, record) => (server || org.managedUsers ? NOT_FOUND : paged([...names], record));
  const pending = ([login, role]) =>
    login.includes('@')
      ? records.invitation(null, role, { email: login })
      : records.invitation(login, role === 'member' ? 'direct_member' : role);
  const failed = ([login, failed_reason]) => records.invitation(login, 'direct_member', { failed_reason });

  function membership(login) {
    const [state, names] = org.members.has(login) ? ['active', org.members] : ['pending', org.invited];
    return names.has(login) ? { body: records.membership(org.login, login, names.get(login), state) } : NOT_FOUND;
  }

  function customRoles() {
    const roles = Object.entries(org.customRoles).map(([name, base_role]) => ({
      ...{
        id: 1,
        name,
        base_role,
        permissions: [],
        organization: records.account(org.login),
        created_at: AT,
        updated_at: AT,
      },
    }));
    return { body: { total_count: roles.length, custom_roles: roles } };
  }

  const holdersOf = (id) => Object.values(org.roles)[id - 1];
  const teamsWith = (id) => holdersOf(id).flatMap((who) => org.teams.get(who.replace(/^team:|^.*/, '')) ?? []);
  /** Whoever is in a team with the role is listed too. */
  const usersWith = (id) => [
    ...holdersOf(id).flatMap((who) => (org.members.has(who) ? [[who, 'direct']] : [])),
    ...teamsWith(id).flatMap(({ seats }) => [...seats.keys()].map((login) => [login, 'indirect'])),
  ];
  const roles = Object.keys(org.roles).map((name, index) => records.organizationRole(index + 1, name));

  /** An organisation has one of the two ways to synchronise, and that only once it uses it. */
  function groups(managed, teams) {
    const isOn = !server && managed === org.managedUsers && [...org.teams.values()].some(({ group }) => group);
    if (!isOn)
      return managed
        ? failure(400, 'This organization is not part of externally managed enterprise.')
        : failure(403, 'This team is not externally managed.');
    const record = (group_name) =>
      managed ? { group_id: 1, group_name, updated_at: AT } : { group_id: '1', group_name, group_description: '' };
    return { body: { groups: teams.flatMap(({ group }) => (group ? record(group) : [])) } };
  }

  function repository(name) {
    if (org.repos.has(name)) return { body: records.fullRepository(org.login, org.repos.get(name)) };
    if (!org.redirects.has(name)) return NOT_FOUND;
    const location = `${server ? '/api/v3' : ''}/repositories/${org.redirects.get(name).id}`;
    return { ...failure(301, 'Moved Permanently'), headers: { location } };
  }

  const onTeam = (handle) => on(org.teams, handle);
  const access = ([name, role_name]) => records.repository(org.login, org.repos.get(name).name, { role_name });
  const settings = { default_repository_permission: org.base, total_private_repos: org.repos.size };
  return Object.entries({
    '/user': () =>
      caller ? profile(org.accounts.get(caller)) : failure(403, 'Resource not accessible by integration'),
    '/user/*': (id) => profile([...org.ids].find(([, known]) => known === Number(id))?.[0]),
    '/users/*': profile,
    '/installation/repositories': () => ({
      body: { total_count: 0, repositories: [], repository_selection: selected ? 'selected' : 'all' },
    }),
    '/orgs/acme': () => ({ body: records.organization(org.login, settings) }),
    '/orgs/acme/custom-repository-roles': customRoles,
    '/orgs/acme/organization-roles': () => ({ body: { total_count: roles.length, roles } }),
    '/orgs/acme/organization-roles/*/teams': (id) => paged(teamsWith(id), teamRecord),
    '/orgs/acme/organization-roles/*/users': (id) =>
      paged(usersWith(id), ([login, assignment]) => ({ ...records.account(login), assignment })),
    '/orgs/acme/security-managers': () => ({
      body: teamsWith(roles.find(({ name }) => name === 'security_manager').id).map(teamRecord),
    }),
    '/orgs/acme/invitations': () => invitations(org.invited, pending),
    '/orgs/acme/failed_invitations': () => invitations(org.failed, failed),
    '/orgs/acme/memberships/*': membership,
    '/orgs/acme/team-sync/groups': () => groups(false, [...org.teams.values()]),
    '/orgs/acme/external-groups': () => groups(true, [...org.teams.values()]),
    '/orgs/acme/teams': () => paged([...org.teams.values()], teamRecord),
    '/orgs/acme/teams/*': onTeam((team) => ({ body: teamRecord(team) })),
    '/orgs/acme/teams/*/members': onTeam((team) => paged([...team.seats.keys()], (login) => records.account(login))),
    '/orgs/acme/teams/*/memberships/*': onTeam((team, login) =>
      team.seats.has(login) ? seatReply(org, team, login) : NOT_FOUND,
    ),
    '/orgs/acme/teams/*/repos': onTeam((team) => paged([...org.reposOf(team)], access)),
    '/orgs/acme/teams/*/team-sync/group-mappings': onTeam((team) => groups(false, [team])),
    '/orgs/acme/teams/*/external-groups': onTeam((team) => groups(true, [team])),
    '/repos/acme/*': repository,
    '/repositories/*': (id) => repository([...org.repos.values()].find((repo) => repo.id === Number(id)).name),
    '/repos/acme/*/invitations': on(org.repos, (repo) =>
      paged(repo.invitations, (found) => records.repositoryInvitation(org.login, repo.name, found)),
    ),
  }).map(([pattern, handle]) => ['GET', pattern, handle]);
}
