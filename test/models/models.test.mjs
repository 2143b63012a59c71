import { describe, expect, it } from 'vitest';
import { builtInModel } from '../../src/models/load';
import { roleLines, sameRole } from '../../src/models/roles';
import { ANN, bind, BOB, CY, document, policy, repository, ROOT_USER, team, user } from '../support/documents.mjs';

const ADMIN = {
  ryvn: 'admin:org',
  rivano: 'owner:org',
  policy2: 'admin:org',
  cycloid: 'organization-admin:org',
  byteor: 'org_admin:org',
};
const resource = (type, name, spec) => document('Resource', name, { type, ...spec });
const role = (name, spec) => document('Role', name, spec);
const words = (text) => text.split(/\s+/).filter(Boolean);

/** `ask` gives "yes", or the check that failed. */
function org(model, documents, live = [], facts) {
  const space = repository(
    [policy('root', ROOT_USER, ADMIN[model]), ...documents],
    [bind(ROOT_USER, ADMIN[model]), ...live],
    { config: { model }, facts },
  );
  space.ask = async (...question) => {
    const { code, json, all } = await space.json(['can', ...question]);
    expect(code, all).toBe(json.allowed ? 0 : 2);
    return json.allowed ? 'yes' : json.reasons[0].check;
  };
  space.allowed = async (member, permissions, on) => {
    const answers = await Promise.all(permissions.map((permission) => space.ask(member, permission, on)));
    return permissions.filter((_, index) => answers[index] === 'yes');
  };
  return space;
}
const holding = (model, grants, ...more) => org(model, [policy('p', ANN, grants), ...more]);
const problems = async (space) => (await space.json('lint')).codes;

/** Every cell of a table: what the role gives, and that it gives nothing else. */
function table(model, all, on, rows) {
  it.each(Object.entries(rows))('%s gives exactly its row', async (grant, given) => {
    expect(new Set(await holding(model, grant).allowed(ANN, words(all), on))).toEqual(new Set(words(given)));
  });
}

describe('ryvn', () => {
  const ALL = 'view configure deploy operate manage-access manage-billing';
  for (const on of ['org', 'environment:x', 'service:x', 'blueprint:x']) {
    const admin = on === 'org' ? ALL : 'view configure deploy operate manage-access';
    const rows = { admin, developer: 'view configure deploy', operator: 'view operate', viewer: 'view' };
    table('ryvn', ALL, on, Object.fromEntries(Object.entries(rows).map(([name, given]) => [`${name}:${on}`, given])));
  }
  table('ryvn', ALL, 'org', { 'billing_admin:org': 'manage-billing' });

  it('only a grant on org gives billing, in access and in a plan too', async () => {
    const space = holding(
      'ryvn',
      ['admin:service:*', 'payer:environment:qa'],
      role('payer', { includes: ['billing_admin'] }),
    );
    const rights = [{ resource: 'service:*', permissions: words('view configure deploy operate manage-access') }];
    expect((await space.json(`access ${ANN}`)).json.access).toMatchObject(rights);
    expect((await space.json('plan')).json.impact).toMatchObject([{ member: ANN, gained: rights }]);
  });

  it.each([
    ['viewer:org', 'service:api', 'yes'],
    ['viewer:service:*', 'service:later', 'yes'],
    ['viewer:service:*', 'environment:qa', 'role'],
    ['viewer:service:*', 'org', 'role'],
    ['viewer:service:api', 'service:API', 'role'],
    ['viewer:service:api', 'service:*', 'role'],
  ])('%s viewing %s: %s', async (grant, on, answer) =>
    expect(await holding('ryvn', grant).ask(ANN, 'view', on)).toBe(answer),
  );

  it('adds up several roles, nested teams and custom roles', async () => {
    const documents = [
      team('in', [ANN]),
      team('out', ['team:in']),
      policy('t', 'team:out', 'helper:service:x'),
      role('helper', { includes: ['operator'], permissions: ['manage-access'] }),
    ];
    expect(await holding('ryvn', 'developer:service:x', ...documents).allowed(ANN, words(ALL), 'service:x')).toEqual(
      words('view configure deploy operate manage-access'),
    );
  });

  it('allows nothing on anything unknown or suspended, and counts an invitation as accepted', async () => {
    const live = [
      bind(ANN, 'wizard:org'),
      bind(BOB, 'admin:org', { state: 'pending' }),
      bind([CY, user('gone')], 'admin:org'),
    ];
    const space = org('ryvn', [], live, {
      suspended: [CY],
      members: [ROOT_USER, ANN, BOB, CY],
      resources: ['service:api'],
    });
    const answers = await Promise.all(
      [ANN, BOB, CY, user('gone'), ROOT_USER].map((member) => space.ask(member, 'view', 'service:api', '--remote')),
    );
    expect([...answers, await space.ask(ROOT_USER, 'view', 'service:other', '--remote')]).toEqual([
      'role',
      'yes',
      'member',
      'member',
      'yes',
      'resource',
    ]);
  });
});

describe('rivano', () => {
  const MEMBER = 'agents:read traces:read costs:read keys:create-own keys:delete-own';
  const SCOPES =
    words(`agents:read agents:write policies:read policies:write traces:read costs:read costs:write teams:read teams:write
    keys:read keys:write compliance:read audit:read`);
  const ADMINS = `${MEMBER} agents:delete policies:delete keys:delete-any ${SCOPES.join(' ')}`;
  const ALL = [...new Set(words(`${ADMINS} sso:configure billing:manage tenant:delete roles:assign`))].join(' ');
  table('rivano', ALL, 'org', { 'member:org': MEMBER, 'admin:org': ADMINS, 'owner:org': ALL });

  const scoped = (tenant, scope, ...more) =>
    org('rivano', [
      ...(tenant ? [policy('p', ANN, tenant)] : []),
      team('t', [ANN]),
      policy('s', 'team:t', scope),
      ...more,
    ]);

  it.each(SCOPES)('the scope %s raises a member by just that, and never beyond admin', async (scope) => {
    const deletes = {
      'agents:write': 'agents:delete',
      'policies:write': 'policies:delete',
      'keys:write': 'keys:delete-any',
    };
    const extra = deletes[scope] ? [deletes[scope]] : [];
    const allowed = await scoped('member:org', `${scope.replace(':', '.')}:org`).allowed(ANN, words(ALL), 'org');
    expect(new Set(allowed)).toEqual(new Set([...words(MEMBER), scope, ...extra]));
  });

  it('a scope on one resource raises on that one only', async () => {
    const space = scoped('member:org', 'policies.write:policy:a');
    expect([
      await space.ask(ANN, 'policies:write', 'policy:a'),
      await space.ask(ANN, 'policies:write', 'policy:b'),
    ]).toEqual(['yes', 'role']);
  });

  it.each([
    ['owner:org', 'policies.read:policy:a', 'scope'],
    ['owner:org', 'policies.write:policy:b', 'scope'],
    ['owner:org', 'policies.write:policy:a', 'yes'],
    ['member:org', 'policies.write:org', 'yes'],
    ['member:org', 'policies.read:policy:a', 'role'],
    [undefined, 'policies.write:policy:a', 'role'],
  ])('writing a gated policy as %s with %s: %s', async (tenant, scope, answer) => {
    expect(
      await scoped(tenant, scope, resource('policy', 'a', { gated: true })).ask(ANN, 'policies:write', 'policy:a'),
    ).toBe(answer);
  });

  it('the write scope of keys opens a gated key to both kinds of delete', async () => {
    const deletes = ['keys:delete-own', 'keys:delete-any'];
    const space = scoped(
      'owner:org',
      'keys.write:key:a',
      ...['a', 'b'].map((name) => resource('key', name, { gated: true })),
    );
    expect([await space.allowed(ANN, deletes, 'key:a'), await space.allowed(ANN, deletes, 'key:b')]).toEqual([
      deletes,
      [],
    ]);
  });

  it.each([
    ['agents:read:org', 'agents.read:org'],
    ['agents:read', 'agents.read:org'],
    ['Audit : Read : org', 'audit.read:org'],
    ['policies:write:policy:pii-filter', 'policies.write:policy:pii-filter'],
    ['keys:write:key:*', 'keys.write:key:*'],
  ])("the vendor's %s is an error that gives %s", async (theirs, ours) => {
    const { code, json } = await scoped('member:org', theirs).json('lint');
    expect([code, json.diagnostics]).toMatchObject([1, [{ code: 'UnknownRole', hint: `did you mean "${ours}"?` }]]);
  });

  it('only a team holds a scope, and a tenant role goes on org only', async () => {
    expect([
      await problems(holding('rivano', 'traces.read:org')),
      await problems(holding('rivano', 'admin:agent:x')),
    ]).toEqual([['RoleNotAllowed'], ['RoleNotAllowed']]);
  });

  it('the highest tenant role wins, as one change, and --no-prune lowers nothing', async () => {
    const space = org(
      'rivano',
      [policy('a', [ANN, BOB], 'member:org'), policy('b', ANN, 'admin:org')],
      [bind(ANN, 'member:org'), bind(BOB, 'admin:org')],
    );
    expect((await space.json('plan')).json.changes).toMatchObject([
      { action: 'change', member: ANN, from: 'member:org', grant: 'admin:org', policies: ['b'] },
      { action: 'change', member: BOB, from: 'admin:org', grant: 'member:org' },
    ]);
    expect((await space.json('apply --yes --no-prune')).changes).toEqual([`change ${ANN} admin:org`]);
    expect(space.live()).toEqual([`${ANN} admin:org`, `${BOB} admin:org`, `${ROOT_USER} owner:org`]);
  });

  it('an expired role falls back to the one that remains', async () => {
    const space = org(
      'rivano',
      [policy('a', ANN, 'member:org'), policy('b', ANN, 'admin:org', { expires: '2020-01-01' })],
      [bind(ANN, 'admin:org')],
    );
    expect((await space.json('plan --only expired')).changes).toEqual([`change ${ANN} member:org`]);
  });

  it('will not replace a role that is left alone', async () => {
    expect(
      (await org('rivano', [policy('a', ANN, 'member:org')], [bind(ANN, 'admin:org', { locked: 'sso' })]).json('plan'))
        .codes,
    ).toEqual(['LockedBinding']);
  });
});

describe('policy2', () => {
  const VIEWER = 'list view run';
  const ALL = `${VIEWER} draft test group publish delete manage-roles manage-keys audit assign-owners`;
  table('policy2', ALL, 'org', {
    'viewer:org': VIEWER,
    'editor:org': `${VIEWER} draft test group`,
    'publisher:org': `${VIEWER} draft test group publish`,
    'admin:org': ALL,
    'auditor:org': 'list view audit',
  });

  it('an auditor may hold a ranked role too, and roles go on org only', async () => {
    expect(await holding('policy2', ['auditor:org', 'viewer:org']).allowed(ANN, words(ALL), 'org')).toEqual(
      words(`${VIEWER} audit`),
    );
    expect(await problems(holding('policy2', 'viewer:policy:x'))).toEqual(['RoleNotAllowed']);
  });

  it('a member with no role is a viewer, a stranger is not, and a plan says so', async () => {
    const space = org('policy2', [], [bind(BOB, 'editor:org')], { members: [ROOT_USER, ANN, BOB] });
    const remote = (member, permission) => space.ask(member, permission, '--remote');
    expect([
      await remote(ANN, 'run'),
      await remote(ANN, 'draft'),
      await remote(CY, 'run'),
      await space.ask(CY, 'run'),
    ]).toEqual(['yes', 'role', 'member', 'role']);
    expect((await space.run('plan')).stdout).toMatch(
      /bob@example.com +keeps viewer access.*\n +loses draft, test, group on org/,
    );
  });

  const facts = [
    resource('policy', 'new', { owner: ANN, draft: true }),
    resource('policy', 'out', { owner: ANN }),
    resource('policy', 'out/v2', { owner: ANN, draft: true }),
    resource('policy', 'mine', { owner: ROOT_USER }),
    policy('publishers', BOB, 'publisher:org'),
    resource('policy', 'gone', { owner: ANN, deleted: true }),
    resource('group', 'private', { owner: ANN, contains: ['policy:new', 'policy:gone', 'group:private'] }),
    resource('group', 'public', { owner: ANN, contains: ['policy:new', 'policy:out'] }),
    resource('group', 'outer', { owner: ANN, contains: ['group:public'] }),
  ];
  it.each([
    [ANN, 'list', 'policy:new', 'yes'],
    [ANN, 'draft', 'policy:new', 'yes'],
    [ANN, 'publish', 'policy:new', 'role'],
    [ROOT_USER, 'list', 'policy:new', 'visibility'],
    [ROOT_USER, 'view', 'policy:new', 'yes'],
    [ROOT_USER, 'draft', 'policy:new', 'visibility'],
    [ROOT_USER, 'delete', 'policy:new', 'yes'],
    [ROOT_USER, 'assign-owners', 'policy:new', 'yes'],
    [BOB, 'publish', 'policy:new', 'yes'],
    [BOB, 'delete', 'policy:new', 'role'],
    [ROOT_USER, 'delete', 'policy:out', 'yes'],
    [ROOT_USER, 'delete', 'policy:out/v2', 'visibility'],
    [ROOT_USER, 'delete', 'flow:undeclared/v1', 'visibility'],
    [ROOT_USER, 'delete', 'policy:mine/v1', 'visibility'],
    [BOB, 'draft', 'policy:out/v2', 'yes'],
    [ROOT_USER, 'run', 'policy:new/v1', 'visibility'],
    [ROOT_USER, 'list', 'policy:out', 'yes'],
    [ROOT_USER, 'list', 'policy:out/v2', 'yes'],
    ...['list', 'view'].flatMap((action) => [
      [ANN, action, 'group:private', 'yes'],
      [ROOT_USER, action, 'group:private', 'visibility'],
      [ROOT_USER, action, 'group:public', 'yes'],
      [ROOT_USER, action, 'group:outer', 'yes'],
    ]),
    ...words(ALL).flatMap((action) => [
      [ROOT_USER, action, 'policy:gone', 'visibility'],
      [ROOT_USER, action, 'policy:gone/v3', 'visibility'],
    ]),
    [ANN, 'draft', 'policy:gone', 'visibility'],
  ])('%s, %s, %s: %s', async (member, action, on, answer) =>
    expect(await holding('policy2', 'editor:org', ...facts).ask(member, action, on)).toBe(answer),
  );
});

describe('cycloid', () => {
  const ACTIONS =
    'organization:project:read organization:project:env:list organization:project:update organization:member:delete';
  table('cycloid', ACTIONS, 'organization:acme:project:shop', {
    'organization-admin:org': ACTIONS,
    'organization-member:org': 'organization:project:read organization:project:env:list',
  });

  const KEYS = role('keys', {
    rules: [
      {
        action: 'organization:credential:*',
        resources: ['organization:acme:credential:cy-*', 'organization:acme:credential:*-staging'],
      },
      { action: 'organization:project:**', resources: ['organization:acme:project:shop:**'] },
      { action: 'organization:team:list', resources: [] },
    ],
  });
  it.each([
    ['credential:read', 'credential:cy-one', 'yes'],
    ['credential:delete', 'credential:db-staging', 'yes'],
    ['credential:read', 'credential:db-production', 'role'],
    ['credential:read', 'credential:cy-one:more', 'role'],
    ['credential:secret:read', 'credential:cy-one', 'role'],
    ['project:env:pipeline:update', 'project:shop:env:prod', 'yes'],
    ['project:read', 'project:shopping:env:prod', 'role'],
    ['project:read', 'credential:cy-one', 'role'],
    ['team:list', 'team:any', 'yes'],
  ])('%s on %s: %s', async (action, on, answer) => {
    expect(
      await holding('cycloid', 'keys:org', KEYS).ask(ANN, `organization:${action}`, `organization:acme:${on}`),
    ).toBe(answer);
  });

  const SHORT = [
    { action: 'organization:credential:*', resources: ['*-staging, organization:acme:credential:cy-*,shared,'] },
    { action: 'organization:project:environment:read', resources: ['prod'] },
    { action: 'organization:project:**', resources: ['shop'] },
    { action: 'organization:team:read', resources: [' , '] },
    { action: 'organization:role:read', resources: ['**'] },
  ];
  it.each([
    ['credential:read', 'organization:acme:credential:db-staging', 'yes'],
    ['credential:read', 'organization:other:credential:shared', 'yes'],
    ['credential:read', 'organization:acme:credential:cy-one', 'yes'],
    ['credential:read', 'db-staging', 'yes'],
    ['credential:read', 'db-production', 'role'],
    ['credential:read', 'organization:acme:credential:db-production', 'role'],
    ['credential:read', 'organization:acme:project:db-staging', 'role'],
    ['credential:read', 'org', 'role'],
    ['project:environment:read', 'organization:acme:project:any:environment:prod', 'yes'],
    ['project:environment:read', 'organization:acme:project:prod', 'role'],
    ['project:update', 'organization:acme:project:shop', 'yes'],
    ['team:read', 'organization:acme:team:any', 'role'],
    ['role:read', 'org', 'yes'],
  ])('with comma lists and bare canonicals, %s on %s: %s', async (action, on, answer) => {
    const space = holding('cycloid', 'short:org', role('short', { rules: SHORT }));
    expect(await space.ask(ANN, `organization:${action}`, on)).toBe(answer);
  });

  it('stores a Role as it is written, and then plans nothing', async () => {
    const space = holding('cycloid', 'short:org', role('short', { rules: [SHORT[0]] }));
    const { impact } = (await space.json('apply --yes')).json;
    expect(impact[0].gained.map(({ resource }) => resource)).toEqual([
      'organization:*:credential:*-staging',
      'organization:*:credential:shared',
      'organization:acme:credential:cy-*',
    ]);
    expect(JSON.parse(space.read('live.json')).roles).toEqual([{ name: 'short', rules: [SHORT[0]] }]);
    expect((await space.run('plan --detailed-exitcode')).code).toBe(0);
  });

  it('takes a Role for the same, whichever way it is written', () => {
    const model = builtInModel('cycloid');
    const on = (...resources) => ({ rules: [{ action: 'organization:credential:read', resources }] });
    const full = on('organization:*:credential:a', 'organization:*:credential:b');
    expect([on('b, a'), on('a', 'b', 'a'), on('a')].map((spec) => sameRole(spec, full, model))).toEqual([
      true,
      true,
      false,
    ]);
    expect(roleLines(on('b, a'), model)).toEqual(roleLines(full, model));
  });

  it('propagate spreads the verb and not the resources, and lint warns', async () => {
    const space = holding(
      'cycloid',
      'r:org',
      role('r', {
        rules: [
          { action: 'organization:project:read', resources: ['organization:acme:project:shop'], propagate: true },
        ],
      }),
    );
    const on = (action) => space.ask(ANN, `organization:project:${action}`, 'organization:acme:project:other:env:x');
    expect([await on('env:read'), await on('env:update'), await on('read'), await problems(space)]).toEqual([
      'yes',
      'role',
      'role',
      ['PropagateWidens'],
    ]);
  });

  it("a user holds one role, and a team any number, which add to its members'", async () => {
    const { json } = await holding('cycloid', 'keys:org', KEYS, policy('other', ANN, 'organization-member:org')).json(
      'lint',
    );
    expect(json.diagnostics).toMatchObject([
      { code: 'ConflictingRoles', message: expect.stringMatching(/"p".*"other"/) },
    ]);
    const space = holding(
      'cycloid',
      'keys:org',
      KEYS,
      team('t', [ANN]),
      policy('t', 'team:t', ['keys:org', 'organization-member:org']),
    );
    expect(await space.ask(ANN, 'organization:member:list')).toBe('yes');
  });

  it('shows the impact of a Role that is edited with no binding changed', async () => {
    const before = {
      name: 'r',
      rules: [{ action: 'organization:credential:read' }, { action: 'organization:team:list' }],
    };
    const space = org(
      'cycloid',
      [policy('p', ANN, 'r:org'), role('r', { rules: [{ action: 'organization:credential:*' }] })],
      [bind(ANN, 'r:org')],
      { roles: [before] },
    );
    const { json, code } = await space.json('plan --detailed-exitcode');
    expect([code, json.changes, json.definitions]).toMatchObject([
      2,
      [],
      [{ action: 'update', kind: 'Role', name: 'r' }],
    ]);
    expect(json.impact).toEqual([
      {
        member: ANN,
        gained: [{ resource: 'org', permissions: ['organization:credential:*'] }],
        lost: [{ resource: 'org', permissions: ['organization:team:list'] }],
      },
    ]);
  });
});

describe('byteor', () => {
  const VIEWER = 'ViewOrg ViewProject ViewEnvironment';
  const OPERATOR = `${VIEWER} OperateProject OperateEnvironment`;
  const ALL = `${OPERATOR} ManageProject ManageEnvironment ManageOrgMemberships ManageBilling`;
  for (const on of ['project:shop', 'environment:shop/prod']) {
    table('byteor', ALL, on, {
      'org_admin:org': ALL,
      'project_admin:project:shop': `${OPERATOR} ManageProject ManageEnvironment`,
      'operator:project:shop': OPERATOR,
      'viewer:project:shop': VIEWER,
      'viewer:org': VIEWER,
    });
  }
  table('byteor', ALL, 'org', {
    'org_admin:org': ALL,
    'project_admin:project:shop': 'ViewOrg',
    'operator:project:*': 'ViewOrg',
    'viewer:project:shop': 'ViewOrg',
  });
  table('byteor', ALL, 'environment:other/prod', { 'project_admin:project:shop': '' });

  it('rule 1: an org_admin holds everything, whatever their project role', async () => {
    expect(
      await holding('byteor', ['org_admin:org', 'viewer:project:shop']).ask(ANN, 'ManageProject', 'project:shop'),
    ).toBe('yes');
  });

  it('rule 2: a project role decides there, and the organisation role elsewhere', async () => {
    const space = holding('byteor', ['runner:org', 'viewer:project:shop'], role('runner', { includes: ['operator'] }));
    expect([
      await space.ask(ANN, 'OperateProject', 'project:shop'),
      await space.ask(ANN, 'OperateProject', 'project:other'),
    ]).toEqual(['role', 'yes']);
  });

  it.each([
    [['ViewOrg'], 'prerequisite'],
    [['ViewProject'], 'prerequisite'],
    [['ViewOrg', 'ViewProject'], 'yes'],
  ])('rule 3: with %j, %s', async (more, answer) => {
    const space = holding('byteor', 'r:project:shop', role('r', { permissions: ['OperateEnvironment', ...more] }));
    expect(await space.ask(ANN, 'OperateEnvironment', 'environment:shop/prod')).toBe(answer);
  });

  it('holds one role per resource, on the types that the table says', async () => {
    expect((await holding('byteor', ['viewer:project:a', 'operator:project:a']).json('plan')).changes).toEqual([
      `add ${ANN} operator:project:a`,
    ]);
    for (const grant of ['operator:org', 'org_admin:project:a', 'viewer:environment:a/b'])
      expect(await problems(holding('byteor', grant))).toEqual(['RoleNotAllowed']);
  });
});

describe.each(
  Object.entries({
    rivano: 'admin:org',
    policy2: 'publisher:org',
    cycloid: 'organization-member:org',
    byteor: 'project_admin:project:*',
  }),
)('the admin grant of %s', (model, lesser) => {
  it('drives the last-admin guard, and goes to the first member', async () => {
    const space = org(model, []).declare(policy('root', ROOT_USER, lesser));
    expect((await space.json('plan')).refused).toEqual(['LastAdminProtection']);
    await space.run(`token issue ${ANN} --state new.json`);
    expect(JSON.parse(space.read('new.json')).bindings).toEqual(bind(ANN, ADMIN[model]));
  });
});
