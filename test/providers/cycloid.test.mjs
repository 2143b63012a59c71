import { describe, expect, it } from 'vitest';
import { workspace } from '../support/cli.mjs';
import { providerContract } from '../support/contract.mjs';
import { cycloidStandIn } from '../support/cycloid.mjs';
import { ANN, BOB, CY, document, policy, ROOT_USER, team, user, users, yaml } from '../support/documents.mjs';
import { failEachWrite } from '../support/failures.mjs';
import { listen } from '../support/http.mjs';

const [ADMIN, MEMBER] = ['organization-admin:org', 'organization-member:org'];
const email = (member) => member.slice('user:'.length);
const role = (name, ...rules) =>
  document('Role', name, { rules: rules.map((rule) => ({ ...rule, action: `organization:${rule.action}` })) });
const [OWNERS, MEMBERS] = [policy('owners', ROOT_USER, ADMIN), policy('members', [ANN, BOB], MEMBER)];

async function backend({ key = 'key-org', intercept = (_, answer) => answer(), people = [ANN, BOB], ...more } = {}) {
  const org = cycloidStandIn(
    {
      [email(ROOT_USER)]: 'organization-admin',
      ...Object.fromEntries(people.map((member) => [email(member), 'organization-member'])),
    },
    more,
  );
  const { url, requests } = await listen((call) => intercept(call, () => org.handle(call)));
  const writes = () =>
    requests
      .filter(({ method }) => method !== 'GET')
      .map(({ method, path }) => `${method} ${path.replace('/organizations/acme', '')}`);
  return { org, writes, provider: { type: 'cycloid', org: 'acme', url }, env: { CY_API_KEY: key } };
}

async function start(documents, options) {
  const found = await backend(options);
  const space = workspace({ 'rbac.yaml': yaml({ provider: found.provider }) }, found.env);
  const declare = (...all) => space.write({ 'p.yaml': yaml(...all) });
  Object.assign(space, found, { declare, lines: found.org.lines, admins: () => found.org.admins().length });
  return declare(...documents);
}

async function converge(space) {
  const result = await space.json('apply --yes');
  expect([result.code, (await space.run('plan --detailed-exitcode')).code], result.all).toEqual([0, 0]);
  return result;
}

providerContract('cycloid', async () => {
  const { org, provider, env } = await backend({ people: [] });
  const roles = [role('keys', { action: 'credential:*' }), role('projects', { action: 'project:read' })];
  return {
    ...{
      provider,
      env,
      base: [OWNERS, ...roles],
      keep: roles,
      people: [ANN, BOB, CY],
      grants: ['keys:org', 'projects:org'],
      admin: ADMIN,
      membership: 'projects:org',
    },
    has: (member, grant) => org.lines().includes(`${member} ${grant}`),
    join: (member) => org.addMember(email(member), 'projects'),
    tamper: (member) => org.addMember(email(member), 'projects'),
    fingerprint: org.lines,
  };
});

it.each([5, 6, 7, 100, 101])('reads all %i members of a team, past the preview and the page', async (size) => {
  const space = await start([OWNERS, policy('all', users(size), MEMBER), team('big', users(size))], {
    people: users(size),
    pageSize: 100,
  });
  space.org.addTeam('big', [], users(size).map(email));
  expect((await space.json('plan')).json.summary).toMatchObject({ add: 0, remove: 0, unchanged: 2 * size + 1 });
});

it.each([
  ['a page that fails', () => ({ status: 500, body: {} })],
  ['a page that is empty too soon', () => ({ body: { data: [], pagination: { total: 3 } } })],
  ['a page without data', () => ({ body: { pagination: { total: 3 } } })],
  ['a server that ignores the page number', (call, answer) => (call.query.set('page_index', '1'), answer())],
])('fails the read on %s', async (_, second) => {
  const intercept = (call, answer) =>
    call.path.endsWith('members') && call.query.get('page_index') === '2' ? second(call, answer) : answer();
  const result = await (await start([OWNERS, MEMBERS], { intercept })).json('plan');
  expect([result.code, result.codes]).toEqual([1, ['ProviderError']]);
});

it('invites in lower case, sees no drift or admin in that, reports a refusal, and cancels', async () => {
  const space = await start([OWNERS, MEMBERS, policy('new', 'user:Cy@Example.com', ADMIN), team('crew', [CY])]);
  expect((await converge(space)).json.admins).toEqual({ before: 1, after: 1 });
  expect((await converge(space.declare(OWNERS, MEMBERS))).json.changes).toMatchObject([
    { grant: 'member:team:crew' },
    { grant: ADMIN, note: 'leaves the organisation' },
  ]);
  space.org.addMember(email(CY), 'organization-member', 'declined');
  const result = await space.declare(OWNERS, MEMBERS, policy('new', CY, MEMBER)).json('plan');
  expect([result.changes, result.codes]).toEqual([[], ['FailedInvitation']]);
});

it('follows an invitation with a PUT when the person has joined meanwhile', async () => {
  const intercept = ({ method }, answer) => (
    method === 'POST' && space.org.addMember(email(CY), 'organization-member'),
    answer()
  );
  const space = await start([OWNERS, MEMBERS, policy('new', CY, ADMIN)], { intercept });
  await converge(space);
  expect(space.writes()).toEqual(['POST /members', expect.stringMatching(/^PUT \/members\/\d+$/)]);
});

it("counts a team's admins, and keeps its name and owner when its roles change", async () => {
  const space = await start([
    policy('members', [ROOT_USER, ANN, BOB], MEMBER),
    team('ops', [ANN]),
    policy('ops', 'team:ops', [ADMIN, MEMBER]),
  ]);
  space.org.addTeam('ops', ['organization-member'], [email(ANN)]);
  await converge(space);
  expect([space.org.teams[0], space.org.admins()]).toMatchObject([
    { name: 'The ops', owner: 'ann' },
    [{ email: email(ANN) }],
  ]);
  expect(
    (
      await space
        .declare(policy('members', [ROOT_USER, ANN, BOB], MEMBER), team('ops', []), policy('ops', 'team:ops', ADMIN))
        .json('plan')
    ).refused,
  ).toEqual(['LastAdminProtection']);
});

it.each([{}, { primary: 'home@example.org' }])('knows the caller, where the key has one: %j', async (account) => {
  const space = await start([policy('owners', ANN, ADMIN), policy('members', [ROOT_USER, BOB], MEMBER)], {
    key: `key-${email(ROOT_USER)}`,
  });
  Object.assign(space.org.members[0], account);
  expect((await space.json('plan')).refused).toEqual(['SelfLockout']);
});

describe('a member who was invited at another address', () => {
  const INVITED = user('cy.work');
  async function joined(documents, role = 'organization-member', options = {}) {
    const space = await start(documents, options);
    space.org.addMember(email(CY), role, 'accepted', { invitedAs: email(INVITED) });
    space.org.addTeam('crew', ['organization-member'], [email(CY)]);
    return space;
  }
  const crew = (...members) => [team('crew', members), policy('crew', 'team:crew', MEMBER)];

  it.each([CY, INVITED])('is one member as %s, in a plan, a snapshot, an import and a write', async (name) => {
    const space = await joined([OWNERS, MEMBERS, policy('cy', name, MEMBER), ...crew(name)]);
    space.write({ '.live.json': (await space.run('snapshot')).stdout });
    for (const line of ['plan', 'plan --live .live.json']) expect((await space.json(line)).changes).toEqual([]);
    expect((await space.json('import')).json.summary.bindings).toBe(0);
    await converge(space.declare(OWNERS, MEMBERS, policy('cy', name, ADMIN), ...crew()));
    await converge(space.declare(OWNERS, MEMBERS, policy('cy', name, ADMIN), ...crew(name)));
    expect(space.lines().filter((line) => line.includes('cy'))).toEqual([`${CY} member:team:crew`, `${CY} ${ADMIN}`]);
  });

  it('leaves under either', async () => {
    const leaver = document('Person', 'cy', { email: email(INVITED), left: '2026-01-01' });
    const space = await joined([OWNERS, MEMBERS, leaver, ...crew()]);
    expect((await space.run('verify person:cy')).code).toBe(2);
    expect([(await space.run('apply --yes --only expired')).code, space.org.members.length]).toEqual([0, 3]);
  });

  const person = document('Person', 'cy', { email: email(INVITED) });

  it.each([
    ['import names them by the invited address', async (space) => space.run('import')],
    ['offboard writes the other address down', (space) => space.write({ 'cy.yaml': yaml(policy('cy', CY, ADMIN)) })],
  ])('is not invited again after leaving, because %s', async (_, grant) => {
    const space = await joined([OWNERS, MEMBERS, ...crew()], 'organization-admin');
    await grant(space);
    const { code, codes } = await space.write({ 'person.yaml': yaml(person) }).json('offboard person:cy');
    expect([code, codes]).toEqual([0, []]);
    await converge(space);
    expect([space.lines().filter((line) => line.includes('cy')), (await space.run('verify')).code]).toEqual([[], 0]);
  });

  it('is an error where a policy has one address and their Person the other', async () => {
    const space = await joined([OWNERS, MEMBERS, person, policy('cy', CY, MEMBER), ...crew(CY)]);
    expect(await space.json('plan')).toMatchObject({ code: 1, codes: ['SecondName'] });
    const offline = await space.json('offboard person:cy', { env: { CY_API_KEY: '' } });
    expect([offline.code, offline.codes]).toEqual([0, ['PartialView']]);
    const { code, codes } = await space.json('apply --yes --only expired');
    expect([code, codes, space.org.members.length]).toEqual([4, ['SecondName'], 3]);
  });

  it.each([
    [CY, INVITED],
    [INVITED, CY],
  ])('who is named %s is found as %s by queries, tests and verify', async (name, asked) => {
    const permission = 'organization:project:read';
    const test = document('AccessTest', 't', { expect: [{ member: asked, cannot: permission }] });
    const space = await joined([OWNERS, MEMBERS, policy('cy', name, ADMIN), ...crew(name)], 'organization-admin');
    expect((await space.run(`can ${asked} ${permission} --remote`)).code).toBe(0);
    const { code, json } = await space.json(`verify ${asked}`);
    expect([code, json.findings[0]]).toMatchObject([2, { member: name, how: expect.stringContaining(`take ${name}`) }]);
    expect((await space.write({ 't.yaml': yaml(test) }).run('test --remote')).code).toBe(2);
  });

  it('is still the caller', async () => {
    const documents = [OWNERS, MEMBERS, policy('cy', INVITED, MEMBER), ...crew(INVITED)];
    const space = await joined(documents, 'organization-admin', { key: `key-${email(CY)}` });
    expect((await space.json('plan')).refused).toEqual(['SelfLockout']);
  });

  it('is not invited a second time where the policies have both', async () => {
    const space = await joined([OWNERS, MEMBERS, policy('cy', [CY, INVITED], MEMBER), ...crew(CY)]);
    const { code, json } = await space.json('apply --yes');
    expect([code, json.diagnostics[0].message, space.writes()]).toEqual([
      4,
      expect.stringContaining(`another name of ${CY}`),
      [],
    ]);
  });
});

it('sends a declined invitation again under --reinvite, with its seats', async () => {
  const space = await start([OWNERS, MEMBERS, policy('new', CY, MEMBER), team('crew', [CY])]);
  space.org.addMember(email(CY), 'organization-member', 'declined');
  space.org.addTeam('crew', [], [email(CY)]);
  expect([(await space.run('apply --yes')).code, space.writes()]).toEqual([0, []]);
  expect([(await space.run('apply --yes --reinvite')).code, space.org.teams[0].seats]).toMatchObject([
    0,
    [{ state: 'pending' }],
  ]);
  expect((await space.json('plan')).json).toMatchObject({ changes: [], diagnostics: [] });
});

it("imports a team's display name and ID, creates one with its own, and holds one that is renamed", async () => {
  const space = await start([OWNERS, MEMBERS]);
  const crew = space.org.addTeam('crew', ['organization-member'], [email(ANN)]);
  const { files } = (await space.json('import')).json;
  expect(files.map(space.read).join()).toContain(`displayName: The crew\n  id: ${crew.id}\n`);
  await converge(space.declare(OWNERS, MEMBERS, team('sre', [], { displayName: 'Site Reliability' })));
  expect(space.org.teams[1]).toMatchObject({ canonical: 'sre', name: 'Site Reliability' });
  crew.canonical = 'deck';
  crew.seats.push(space.org.members[2]);
  expect([(await space.run('apply --yes')).code, space.org.teams.length, crew.roles, crew.seats]).toMatchObject([
    4,
    2,
    ['organization-member'],
    [{ email: email(ANN) }],
  ]);
});

it('stores roles, with propagate as a rule and empty resources as none, and keeps their names', async () => {
  const space = await start([
    OWNERS,
    MEMBERS,
    role(
      'reader',
      { action: 'project:read', resources: ['organization:acme:project:shop'], propagate: true },
      { action: 'team:list', resources: [] },
    ),
  ]);
  space.org.addRole('reader');
  await converge(space);
  expect(space.org.roles.at(-1)).toMatchObject({
    name: 'The reader',
    rules: [
      { action: 'organization:project:read' },
      { action: 'organization:project:**:read', resources: null },
      { resources: null },
    ],
  });
});

it.each([
  ['plan', 'UnknownPermission', role('typo', { action: 'credential:raed' })],
  ['plan', 'UnknownPermission', role('typo', { action: 'nothing:*' })],
  ['plan', 'LockedRole', role('theirs', { action: 'team:list' })],
  ['lint', 'InvalidName', role('ab', { action: 'team:list' })],
  ['lint', 'InvalidName', team('Capitals', [])],
  ['lint', 'SeatWithoutMembership', team('crew', [CY])],
  ['lint', 'UnknownMemberKind', policy('p', 'service-user:bot', MEMBER)],
  ['lint', 'RoleNotAllowed', team('outer', ['team:inner']), team('inner', [])],
])('%s finds %s at its line', async (command, code, ...documents) => {
  const space = await start([OWNERS, MEMBERS, ...documents]);
  space.org.addRole('theirs', [], { default: true });
  expect((await space.json(command)).json.diagnostics).toMatchObject([{ code, line: expect.any(Number) }]);
});

it('does not start a new team with a role that could not be narrowed', async () => {
  const intercept = ({ method, path }, answer) =>
    method === 'PUT' && path.includes('roles') ? { status: 422, body: {} } : answer();
  const space = await start(
    [OWNERS, MEMBERS, role('wide', { action: 'team:list' }), team('crew', [BOB]), policy('p', 'team:crew', 'wide:org')],
    { intercept },
  );
  space.org.addRole('wide', [{ action: 'organization:**', effect: 'allow' }]);
  expect([(await space.run('apply --yes')).code, space.org.teams[0].roles]).toEqual([4, []]);
});

it('locks members and teams where OIDC manages them, and still stores roles', async () => {
  const space = await start([OWNERS, policy('new', CY, MEMBER), role('keys', { action: 'credential:*' })]);
  space.org.oidcManaged = true;
  const result = await space.json('apply --yes');
  expect([result.code, result.codes, result.json.leftAlone, space.writes()]).toEqual([
    4,
    ['LockedBinding'],
    { locked: 2 },
    ['POST /roles'],
  ]);
});

it('runs every command with a key that only reads', async () => {
  const { org, provider, env } = await backend({ key: 'key-read' });
  org.addRole('keys', [{ action: 'organization:credential:*', effect: 'allow', resources: null }]);
  org.addTeam('crew', ['keys'], [email(ANN)]);
  const space = workspace({}, env);
  const lines = [
    `init --provider cycloid --org acme --url ${provider.url}`,
    'import',
    'plan --detailed-exitcode',
    `can ${ANN} organization:credential:update --remote`,
    'who-can organization:team:list',
    `access ${ANN}`,
    'test',
    'report --remote',
  ];
  for (const line of lines) expect([line, (await space.spawn(line)).code]).toEqual([line, 0]);
  expect((await space.json(`can ${ANN} organization:credential:delete --remote`)).codes).toEqual(['UnknownPermission']);
});

it('reads the admins again before it removes one', async () => {
  const intercept = ({ method }, answer) => (
    method === 'POST' && (space.org.members[0].role = 'organization-member'),
    answer()
  );
  const space = await start([OWNERS, MEMBERS, policy('new', CY, MEMBER)], { intercept });
  space.org.members[1].role = 'organization-admin';
  expect([(await space.run('apply --yes')).code, space.admins()]).toEqual([4, 1]);
});

describe('a mixed apply', () => {
  failEachWrite(async (intercept) => {
    const people = [ANN, BOB, CY, user('gone')];
    const space = await start(
      [
        ...[role('keys', { action: 'credential:*' }), role('projects', { action: 'project:read' })],
        ...[
          policy('members', [ROOT_USER, ANN, CY, user('new')], MEMBER),
          policy('keys', [BOB, 'team:fresh'], 'keys:org'),
        ],
        ...[
          team('ops', [ANN]),
          team('old', [user('new')]),
          team('fresh', [CY]),
          policy('ops', 'team:ops', ADMIN),
          policy('old', 'team:old', 'projects:org'),
        ],
      ],
      { intercept, people, pageSize: 100 },
    );
    space.org.addTeam('ops', ['organization-member']);
    space.org.addTeam('old', ['organization-member'], [email(BOB), email(user('gone'))]);
    return space;
  });
});

describe("what the vendor's models ask of a team", () => {
  it('is a display name of three characters', async () => {
    const space = await start([
      OWNERS,
      MEMBERS,
      team('crew', [], { displayName: 'QA' }),
      policy('p', 'team:crew', MEMBER),
    ]);
    expect(await space.json('plan')).toMatchObject({ code: 1, codes: ['CannotApply'] });
  });

  it('is a role, which is a warning, since the revoke of the last one must still be tried', async () => {
    const space = await start([OWNERS, MEMBERS, team('crew', []), team('bare', [])]);
    space.org.addTeam('crew', ['organization-member'], []);
    expect(await space.json('plan')).toMatchObject({
      code: 0,
      codes: ['CannotApply', 'CannotApply'],
      changes: [`remove team:crew ${MEMBER}`],
    });
  });
});
