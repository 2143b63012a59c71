import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { describe, expect, it } from 'vitest';
import { fixture, workspace } from '../support/cli.mjs';
import {
  ANN,
  bind,
  BOB,
  CY,
  document,
  OWNERS,
  policy,
  repository,
  ROOT_ADMIN,
  ROOT_USER,
  team,
  user,
  users,
} from '../support/documents.mjs';
import { serve, served } from '../support/http.mjs';
import { violations } from '../support/schemas.mjs';

const accessTest = (...expectations) => document('AccessTest', 't', { expect: expectations });
const role = (name, spec) => document('Role', name, spec);

describe('queries', () => {
  const start = () =>
    repository(
      [OWNERS, team('in', [ANN]), team('out', ['team:in']), policy('ship', 'team:out', 'developer:service:*')],
      [ROOT_ADMIN, bind(BOB, 'developer:org')],
    );

  it('give the chain of reasons', async () => {
    expect((await start().json(`can ${ANN} deploy service:api`)).json.reasons).toMatchObject([
      {
        teams: ['team:in', 'team:out'],
        role: 'developer',
        rule: 'deploy',
        sources: [{ policy: 'ship', file: 'policies/main.yaml', line: 31 }],
      },
    ]);
    expect((await start().run(`access ${ANN}`)).stdout).toMatch(
      /^service:\*: view, configure, deploy\n.*team:in.*team:out.*main.yaml:29/,
    );
  });

  it('answer from the policies, the provider or a snapshot', async () => {
    const space = start();
    const who = async (...flags) =>
      (await space.json(['who-can', 'deploy', 'service:api', ...flags])).json.members.map(({ member }) => member);
    expect([await who(), await who('--remote'), await who('--live', 'live.json')]).toEqual([
      [ANN, ROOT_USER],
      [BOB, ROOT_USER],
      [BOB, ROOT_USER],
    ]);
  });

  it('name the teams whose members are not known', async () => {
    const { json } = await repository([
      OWNERS,
      team('sso', [], { external: true }),
      policy('x', 'team:sso', 'viewer:org'),
    ]).json('who-can view');
    expect(json.unlistedTeams).toMatchObject([{ member: 'team:sso' }]);
  });

  it.each([
    ['ryvn', `can ${ANN} depoy`, 'deploy'],
    ['ryvn', 'who-can view servise:x', 'service'],
    ['cycloid', 'who-can organization:credential:raed', 'organization:credential:read'],
  ])('in %s, "%s" is an error with a suggestion', async (model, line, meant) => {
    const { code, json } = await fixture(model).json(line);
    expect([code, json.diagnostics[0].hint]).toEqual([1, `did you mean "${meant}"?`]);
  });

  it('POST /v1/check answers with the facts of the repository', async () => {
    const space = fixture('rivano');
    await space.run('apply --yes');
    const { call, issue } = await serve(space);
    const token = await issue(user('ben'));
    const check = (member, permission = 'policies:write') =>
      call(token, 'POST', '/v1/check', { member, permission, resource: 'policy:pii-filter' });
    expect(await check(user('pia'))).toMatchObject({ status: 200, body: { allowed: true } });
    expect(await check(user('ada'))).toMatchObject({
      status: 200,
      body: { allowed: false, reasons: [{ check: 'scope' }] },
    });
    expect(await check(user('ada'), 'policies:wrte')).toMatchObject({
      status: 422,
      body: { code: 'UnknownPermission' },
    });
    expect([
      (await call(token, 'POST', '/v1/check', {})).status,
      (await call('', 'POST', '/v1/check', {})).status,
    ]).toEqual([400, 401]);
  });
});

it.each([
  ['UnknownPermission', role('r', { permissions: ['depoy'] })],
  ['UnknownRole', role('r', { includes: ['veiwer'] })],
  ['RoleCycle', role('r', { includes: ['r'] })],
  ['DuplicateName', role('admin', { permissions: ['view'] })],
  ['UnknownKey', role('r', { rules: [{ action: 'a' }] })],
  ['UnknownType', document('Resource', 'x', { type: 'planet' })],
  ['UnusedFact', document('Resource', 'x', { type: 'service', gated: true })],
  ['UnknownPermission', accessTest({ member: ANN, cannot: 'depoy' })],
  ['UnknownMemberKind', accessTest({ member: 'service-usr:*', cannot: 'view' })],
  ['UndeclaredTeam', accessTest({ member: 'team:typo', cannot: 'view' })],
  ['InvalidValue', accessTest({ member: ANN, can: 'view', cannot: 'view' })],
  ['InvalidValue', accessTest({ only: [ANN], cannot: 'view' })],
])('lint locates %s, case %#', async (code, faulty) => {
  const { diagnostics } = (await repository([OWNERS, faulty]).json('lint')).json;
  expect(diagnostics).toMatchObject([{ code, file: 'policies/main.yaml' }]);
  expect(diagnostics[0].line).toBeGreaterThan(9);
});

describe.each([
  ['file', repository],
  ['http', served],
])('custom roles on the %s provider', (_, open) => {
  it('are created, updated, kept from narrowing by --no-prune, and never deleted', async () => {
    const withRole = (...permissions) => [OWNERS, role('r', { permissions }), policy('p', ANN, 'r:org')];
    const space = await open(withRole('view', 'deploy'));
    expect((await space.json('apply --yes')).json).toMatchObject({
      result: 'complete',
      definitions: [{ action: 'create', outcome: 'applied' }],
    });
    expect((await space.declare(...withRole('deploy', 'view')).run('plan --detailed-exitcode')).code).toBe(0);
    expect((await space.declare(...withRole('view')).run('plan --no-prune --detailed-exitcode')).code).toBe(0);
    expect((await space.run('apply --yes')).stdout).toMatch(/~ Role r\n +- deploy[^]*loses deploy on org/);
    expect((await space.run(`can ${ANN} deploy --remote`)).code).toBe(2);
    expect((await space.declare(OWNERS).json('apply --yes')).changes).toEqual([`remove ${ANN} r:org`]);
    expect((await space.run('snapshot')).json.roles).toEqual([{ name: 'r', permissions: ['view'] }]);
  });
});

describe('access tests', () => {
  const DEPLOYERS = [team('ship', [ANN]), policy('ship', ['team:ship', 'service-user:bot'], 'developer:org')];

  it.each([
    [{ member: 'team:ship', can: 'deploy' }, []],
    [{ member: 'team:ship', cannot: 'deploy' }, ['team:ship', ANN]],
    [{ member: BOB, can: 'view', resource: 'service:x' }, [BOB]],
    [{ member: 'service-user:*', cannot: 'manage-access' }, []],
    [{ member: 'user:*', can: 'operate' }, [ANN]],
    [{ member: 'user:nobody*', can: 'view' }, ['user:nobody*']],
    [{ only: ['team:ship', ROOT_USER, 'service-user:*'], can: 'deploy' }, []],
    [{ only: ['team:ship', ROOT_USER], can: 'deploy' }, ['service-user:bot']],
  ])('%j fails for %j', async (expectation, members) => {
    const { code, json } = await repository([OWNERS, ...DEPLOYERS, accessTest(expectation)]).json('test');
    expect([code, json.results[0].failures.map(({ member }) => member)]).toEqual([members.length > 0 ? 2 : 0, members]);
  });

  it('take a pattern of resources for any of them, and warn of names that the backend does not know', async () => {
    const tests = accessTest(
      { member: ANN, cannot: 'deploy', resource: 'environment:*' },
      { only: [ROOT_USER], can: 'deploy', resource: 'environment:*' },
      { member: user('typo'), cannot: 'view', resource: 'environment:prdo' },
    );
    const facts = { members: [ROOT_USER, ANN], resources: ['environment:prod'] };
    const result = await repository([OWNERS, tests], [ROOT_ADMIN, bind(ANN, 'developer:environment:prod')], {
      facts,
    }).json('test --remote');
    expect([result.json.results.map(({ passed }) => passed), result.codes]).toEqual([
      [false, false, true],
      ['UnknownMember', 'UnknownResource'],
    ]);
  });

  it('print JUnit', async () => {
    const tests = document('AccessTest', '<a & "b">', {
      expect: [
        { member: ROOT_USER, can: 'view' },
        { member: ANN, can: 'view' },
      ],
    });
    const { stdout } = await repository([OWNERS, tests]).run('test --format junit');
    expect(XMLValidator.validate(stdout)).toBe(true);
    expect(new XMLParser({ ignoreAttributes: false, attributeNamePrefix: '' }).parse(stdout).testsuites).toMatchObject({
      tests: '2',
      failures: '1',
      testsuite: { name: '<a & "b">', testcase: [{}, { failure: {} }] },
    });
  });

  const ONLY_ROOT = accessTest({ only: [ROOT_USER], can: 'deploy' });
  const ANN_VIEWS = accessTest({ member: ANN, can: 'view' });
  it.each([
    ['refuse what newly fails', [ONLY_ROOT, policy('x', ANN, 'developer:org')], [], true],
    ['refuse a removal that newly fails', [ANN_VIEWS], [bind(ANN, 'viewer:org')], true],
    [
      'refuse one more member on a test that fails already',
      [ONLY_ROOT, policy('x', [ANN, BOB], 'developer:org')],
      [bind(ANN, 'developer:org')],
      true,
    ],
    [
      'warn of what is left alone and fails already',
      [ONLY_ROOT],
      [bind(CY, 'developer:org', { locked: 'sso' })],
      false,
    ],
    [
      'warn of what fails through expiry',
      [ANN_VIEWS, policy('x', ANN, 'viewer:org', { expires: '2020-01-01' })],
      [bind(ANN, 'viewer:org')],
      false,
    ],
  ])('%s', async (_, documents, live, refused) => {
    const result = await repository([OWNERS, ...documents], [ROOT_ADMIN, ...live]).json('apply --yes');
    expect([result.code, result.refused, result.codes.includes('AccessTestFailed')]).toEqual(
      refused ? [3, ['AccessTestFailed'], false] : [0, [], true],
    );
  });
});

describe('impact', () => {
  it('flags a new admin through a team, and a new wildcard', async () => {
    const documents = [
      OWNERS,
      team('a', [ANN]),
      policy('a', 'team:a', 'admin:org'),
      policy('b', BOB, 'viewer:service:*'),
    ];
    const { json } = await repository(documents, [ROOT_ADMIN, bind('team:a', 'admin:org')]).json('plan');
    for (const list of [json.changes, json.impact])
      expect(list).toMatchObject([
        { member: ANN, flags: ['new-admin'] },
        { member: BOB, flags: ['new-wildcard'] },
      ]);
  });

  it('flags only the removals whose access survives by another route', async () => {
    const live = [
      ROOT_ADMIN,
      bind('team:a', 'viewer:org'),
      bind(ANN, ['member:team:a', 'viewer:service:x', 'developer:service:y']),
    ];
    const { json } = await repository([OWNERS, team('a', [ANN]), policy('a', 'team:a', 'viewer:org')], live).json(
      'plan',
    );
    expect(json.changes.map(({ grant, flags, note }) => [grant, flags, note])).toEqual([
      ['developer:service:y', undefined, undefined],
      ['viewer:service:x', ['no-effect'], 'the access survives through team:a'],
    ]);
    expect(json.impact).toEqual([
      { member: ANN, gained: [], lost: [{ resource: 'service:y', permissions: ['configure', 'deploy'] }] },
    ]);
  });

  it('is short when many change alike', async () => {
    const { stdout } = await repository(
      [OWNERS, team('a', users(200)), policy('a', 'team:a', 'viewer:org')],
      [ROOT_ADMIN, bind(users(200), 'member:team:a')],
    ).run('plan');
    expect([stdout.split('\n').length < 12, stdout]).toEqual([true, expect.stringContaining('200 members')]);
  });
});

describe.each([
  ['ryvn', 'view'],
  ['rivano', 'agents:read'],
  ['policy2', 'view'],
  ['cycloid', 'organization:project:read'],
  ['byteor', 'ViewOrg'],
  ['wiki', 'read'],
])('the %s example', (name, permission) => {
  it('works with every command, and its JSON fits the schemas', async () => {
    const space = fixture(name);
    const ada = user('ada');
    const lines = {
      'lint --strict': 'diagnostics',
      compile: 'snapshot',
      test: 'test',
      plan: 'plan',
      'apply --yes': 'plan',
      'plan --detailed-exitcode': 'plan',
      snapshot: 'snapshot',
      'test --remote': 'test',
      [`can ${ada} ${permission}`]: 'can',
      [`who-can ${permission} --remote`]: 'who-can',
      [`access ${ada}`]: 'access',
      report: 'report',
      [`token issue ${ada}`]: 'token',
    };
    for (const [line, schema] of Object.entries(lines)) {
      const result = await space.json(line);
      expect([line, result.code, violations(schema, result.json)]).toEqual([line, 0, []]);
    }
  });

  it('has an init that plans at once', async () => {
    const space = name === 'wiki' ? workspace({ 'model.yaml': fixture(name).read('model.yaml') }) : workspace();
    const codes = [];
    for (const line of [
      `init --model ${name === 'wiki' ? 'model.yaml' : name}`,
      'lint --strict',
      'apply --yes',
      'plan --detailed-exitcode',
    ])
      codes.push((await space.run(line)).code);
    expect(codes).toEqual([0, 0, 0, 0]);
  });
});

it.each([
  ['includes: [reader]', 'includes: [raeder]'],
  ['permissions: [edit]', 'permissions: [eddit]'],
  ['parent: space', 'parent: page'],
  ['admin: [steward:site]', 'admin: [author:site]'],
  ['oneRolePerResource', 'oneRolePerResorce'],
])('locates a fault in a model file: %s → %s', async (from, to) => {
  const space = fixture('wiki');
  const { code, json } = await space.write({ 'model.yaml': space.read('model.yaml').replace(from, to) }).json('lint');
  expect([code, json.diagnostics[0]]).toMatchObject([1, { file: 'model.yaml', line: expect.any(Number) }]);
});
