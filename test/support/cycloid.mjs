import { dispatch } from './routes.mjs';

const CANONICAL = /^[a-z0-9][a-z0-9_-]{1,98}[a-z0-9]$/;
const CATALOGUE = ['credential:read', 'credential:update', 'project:read', 'project:environment:read', 'team:list'].map(
  (code) => `organization:${code}`,
);

const failure = (status, message) => ({
  status,
  body: { errors: [{ code: String(status), message, details: [] }], request_id: 'request' },
});
const NOT_FOUND = failure(404, 'Not found');

/** The state of a stand-in, after the vendor's client and its models. `members` maps an address to a role. */
export function cycloidStandIn(members, { pageSize = 2 } = {}) {
  let ids = 0;
  const org = { oidcManaged: false, members: [], teams: [], roles: [] };
  const find = (list, canonical) => list.find((item) => item.canonical === canonical);
  const memberAt = (email) => org.members.find((member) => member.email === email.toLowerCase());
  Object.assign(org, {
    addRole: (canonical, rules = [], more) =>
      org.roles.push({
        id: ++ids,
        canonical,
        name: `The ${canonical}`,
        description: '',
        default: false,
        rules,
        ...more,
      }),
    addMember: (email, role, state = 'accepted', more) =>
      org.members[
        org.members.push({ id: ++ids, email: email.toLowerCase(), username: `user-${ids}`, role, state, ...more }) - 1
      ],
    addTeam: (canonical, roles, emails = [], more) =>
      org.teams[
        org.teams.push({
          id: ++ids,
          canonical,
          name: `The ${canonical}`,
          owner: 'ann',
          roles,
          seats: emails.map(memberAt),
          ...more,
        }) - 1
      ],
    lines: () =>
      [
        ...org.members
          .filter(({ state }) => state !== 'declined')
          .map(({ email, role }) => `user:${email} ${role}:org`),
        ...org.teams.flatMap(({ canonical, roles, seats }) => [
          ...roles.map((role) => `team:${canonical} ${role}:org`),
          ...seats.map(({ email }) => `user:${email} member:team:${canonical}`),
        ]),
      ].sort(),
    admins: () =>
      org.members.filter(
        (member) =>
          member.state === 'accepted' &&
          [
            member.role,
            ...org.teams.filter(({ seats }) => seats.includes(member)).flatMap(({ roles }) => roles),
          ].includes('organization-admin'),
      ),
  });
  for (const name of ['organization-admin', 'organization-member']) org.addRole(name, [], { default: true });
  for (const [email, role] of Object.entries(members)) org.addMember(email, role);

  // The shapes are the vendor's MemberOrg, MemberTeam, UserAccount and Team. `invitedAs` is where the invitation went.
  const member = ({ id, email, invitedAs = email, username, role, state }) => ({
    ...{ id, created_at: 1, invitation_email: invitedAs },
    ...(state === 'accepted' ? { email, username } : {}),
    invitation_state: state,
    role: find(org.roles, role),
  });
  const seat = ({ id, email }) => ({ id, email, created_at: 1, mfa_enabled: false });
  const account = ({ username, email, primary = email }) => ({
    ...{ username, full_name: 'A user', locale: 'en', mfa_enabled: false, created_at: 1, updated_at: 1, last_login: 1 },
    emails: [...new Set([primary, email])].map((address, index) => ({
      email: address,
      purpose: index === 0 ? 'primary' : 'other',
      verified: true,
    })),
  });
  const team = ({ id, canonical, name, owner, roles, seats }) => ({
    ...{ id, canonical, name, owner: owner && { username: owner }, roles: roles.map((role) => find(org.roles, role)) },
    ...{ member_count: seats.length, members_preview: seats.slice(0, 6).map(seat) },
  });

  function handle({ method, path, query, headers, body }) {
    const key = headers.authorization.replace('Bearer ', '');
    if (!key.startsWith('key-')) return failure(401, 'Unauthorized');
    if (path === '/user')
      return memberAt(key.slice(4))
        ? { body: { data: account(memberAt(key.slice(4))) } }
        : failure(403, 'An API key is not a user');
    if (method !== 'GET' && (key === 'key-read' || (org.oidcManaged && !path.includes('/roles'))))
      return failure(403, 'Forbidden');

    const ok = (data) => ({ body: { data } });
    function paged(items) {
      const [index, size] = [
        Number(query.get('page_index') ?? 1),
        Math.min(pageSize, Number(query.get('page_size') ?? 1000)),
      ];
      return {
        body: { data: items.slice((index - 1) * size, index * size), pagination: { index, size, total: items.length } },
      };
    }
    const onMember = (act) => (id) =>
      ((found) => (found ? act(found) : NOT_FOUND))(org.members.find((candidate) => candidate.id === Number(id)));
    const onTeam =
      (act) =>
      (canonical, ...rest) =>
        find(org.teams, canonical) ? act(find(org.teams, canonical), ...rest) : NOT_FOUND;
    const named = () => CANONICAL.test(body.canonical) && body.name?.length >= 3;
    const withRoles = (roles, act) =>
      roles?.every((role) => find(org.roles, role)) ? act() : failure(422, 'Unknown role');
    const sound = () =>
      named() &&
      body.rules.every(
        ({ effect, action }) => effect === 'allow' && (action.includes('*') || CATALOGUE.includes(action)),
      );
    // An empty list of resources reads back as none.
    const rules = () =>
      body.rules.map((rule) => ({ ...rule, id: ++ids, resources: rule.resources?.length ? rule.resources : null }));
    function expel(found) {
      org.members = org.members.filter((other) => other !== found);
      for (const each of org.teams) each.seats = each.seats.filter((other) => other !== found);
      return { status: 204 };
    }
    function editRole(canonical) {
      const role = find(org.roles, canonical);
      return role.default || !sound()
        ? failure(422, 'Invalid role')
        : ok(Object.assign(role, { name: body.name, description: body.description, rules: rules() }));
    }
    const routes = [
      ['GET', '/members', () => paged(org.members.map(member))],
      [
        'POST',
        '/members',
        () =>
          withRoles([body.role_canonical], () =>
            ok(member(memberAt(body.email) ?? org.addMember(body.email, body.role_canonical, 'pending'))),
          ),
      ],
      [
        'PUT',
        '/members/*',
        onMember((found) =>
          withRoles([body.role_canonical], () => ok(member(Object.assign(found, { role: body.role_canonical })))),
        ),
      ],
      ['DELETE', '/members/*', onMember(expel)],
      ['GET', '/roles', () => paged(org.roles)],
      [
        'POST',
        '/roles',
        () =>
          find(org.roles, body.canonical) || !sound()
            ? failure(422, 'Invalid role')
            : ok(
                org.roles[org.addRole(body.canonical, rules(), { name: body.name, description: body.description }) - 1],
              ),
      ],
      ['PUT', '/roles/*', editRole],
      ['GET', '/teams', () => paged(org.teams.map(team))],
      [
        'POST',
        '/teams',
        () =>
          find(org.teams, body.canonical) || !named()
            ? failure(422, 'Invalid team')
            : withRoles(body.roles_canonical, () =>
                ok(team(org.addTeam(body.canonical, body.roles_canonical, [], { name: body.name }))),
              ),
      ],
      ['GET', '/teams/*', onTeam((found) => ok(team(found)))],
      [
        'PUT',
        '/teams/*',
        onTeam((found) =>
          named()
            ? withRoles(body.roles_canonical, () =>
                ok(team(Object.assign(found, { name: body.name, owner: body.owner, roles: body.roles_canonical }))),
              )
            : failure(422, 'Invalid team'),
        ),
      ],
      ['GET', '/teams/*/members', onTeam((found) => paged(found.seats.map(seat)))],
      [
        'POST',
        '/teams/*/members',
        onTeam((found) =>
          memberAt(body.email) ? ok(seat(found.seats[found.seats.push(memberAt(body.email)) - 1])) : NOT_FOUND,
        ),
      ],
      [
        'DELETE',
        '/teams/*/members/*',
        onTeam(
          (found, id) => ((found.seats = found.seats.filter((other) => other.id !== Number(id))), { status: 204 }),
        ),
      ],
      ['GET', '/policies', () => paged(CATALOGUE.map((code, id) => ({ id, code })))],
      ['GET', '/oidc-organization-settings', () => (org.oidcManaged ? ok({ oidc_managed: true }) : NOT_FOUND)],
    ];
    return dispatch(routes, method, path.replace('/organizations/acme', ''));
  }
  return Object.assign(org, { handle });
}
