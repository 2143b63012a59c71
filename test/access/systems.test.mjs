import { describe, expect, it, vi } from 'vitest';
import { compile, evaluate, load, plan } from '../../src/index';
import { fixture } from '../support/cli.mjs';
import { violations } from '../support/schemas.mjs';
import { bySystem } from '../support/systems.mjs';

it.each([
  ['lint', 'diagnostics'],
  ['compile', 'snapshot'],
  ['snapshot', 'snapshot'],
  ['plan', 'plan'],
  ['apply --yes', 'plan'],
  ['access person:dana', 'access'],
  ['test --remote', 'test'],
  ['report', 'report'],
])('%s wraps its usual document', async (line, schema) => {
  const { code, json } = await fixture('company').json(line);
  const entries = Object.values(json.systems);
  expect([
    code,
    entries.length > 0,
    violations('systems', json),
    entries.flatMap((entry) => violations(schema, entry)),
  ]).toEqual([0, true, [], []]);
});

it('can and who-can need one system, and know people', async () => {
  const space = fixture('company');
  const codes = [
    'can person:dana write repo:api',
    'can person:dana write repo:api --system code',
    'can person:sam write repo:api --system code',
    'can person:lee read repo:api --system code',
    'can person:dan read --system code',
  ];
  expect(await Promise.all(codes.map(async (line) => (await space.run(line)).code))).toEqual([1, 0, 2, 2, 1]);
  expect((await space.json('who-can update table:public.ledger --system prod-db --remote')).json.members).toMatchObject(
    [{ member: 'user:lee', person: 'person:lee' }],
  );
});

it('access lists every binding of a person in every system, with the line that names her', async () => {
  const result = await fixture('company').json('access person:dana');
  expect(
    bySystem(result, ({ bindings }) =>
      bindings.map(({ grant, sources: [{ memberFile, memberLine }] }) => `${grant} ${memberFile}:${memberLine}`),
    ),
  ).toEqual({
    platform: ['developer:environment:qa people.csv:3'],
    code: [
      'member:org people.csv:3',
      'member:team:backend people.csv:3',
      'write:repo:api policies/teams/backend.yaml:10',
    ],
    'prod-db': ['select:table:public.orders people.csv:3'],
  });
});

it("access still lists the bindings where a cluster's roles cannot be read", async () => {
  const space = fixture('company');
  space.write({
    'rbac.yaml': `${space.read('rbac.yaml')}  cluster: {provider: {type: kubernetes}, account: "{id}"}\n`,
    'policies/k.yaml': 'name: k\nmembers: [person:dana]\ngrants: {cluster: [view:cluster]}\n',
  });
  const { code, stdout, stderr } = await space.run('access person:dana');
  expect([code, stdout, stderr]).toEqual([
    0,
    expect.stringMatching(/cluster {2}user:dana\n {2}Bindings:\n.*view:cluster/),
    expect.stringContaining('warning[PartialView] in cluster'),
  ]);
});

it('a report covers every system, and says so when one is missing', async () => {
  const space = fixture('company');
  expect((await space.run('report --format csv')).stdout).toMatch(
    /^member,.*,state,system,person,.*\n[^]*^user:dana,select,table:public.orders,.*,prod-db,person:dana,/m,
  );
  const partial = await space.write({ 'state/code.json': null }).run('report --remote --format markdown');
  expect([partial.code, partial.stdout]).toEqual([
    1,
    expect.stringContaining('code could not be read, and is missing here'),
  ]);
});

it('serves the system whose state file is named', async () => {
  const space = fixture('company');
  const codes = ['token issue user:aokafor --state state/code.json', 'token list --system code', 'token list'].map(
    async (line) => (await space.run(line)).code,
  );
  expect(await Promise.all(codes)).toEqual([0, 0, 1]);
});

describe('the library', () => {
  it('takes a system, and needs one', async () => {
    const { dir } = fixture('company');
    const policies = await load(dir, { system: 'prod-db' });
    expect([policies.model, compile(policies).bindings.find(({ member }) => member === 'user:lee').person]).toEqual([
      'postgres',
      'person:lee',
    ]);
    await expect(load(dir)).rejects.toThrow('several systems');
    await expect(load(dir, { system: 'db' })).rejects.toThrow('matches no system');
  });

  it('runs the shared tests, with the other systems as their policies say', async () => {
    const space = fixture('company');
    space.write({
      'people.csv': space.read('people.csv').replace('ada@example.com,owners', 'ada@example.com,owners;finance'),
    });
    const { refusals } = plan(
      await load(space.dir, { system: 'prod-db' }),
      JSON.parse(space.read('state/prod-db.json')),
    );
    expect(refusals).toMatchObject([{ code: 'AccessTestFailed', systems: ['code', 'prod-db'] }]);
  });

  it('stops answering yes when a person leaves', async ({ onTestFinished }) => {
    onTestFinished(() => void vi.useRealTimers());
    vi.useFakeTimers({ toFake: ['Date'], now: new Date('2025-10-31T23:59:00Z') });
    const ask = evaluate(await load(fixture('company').dir, { system: 'code' }));
    const question = { member: 'person:sam', permission: 'write', resource: 'repo:api' };
    const before = ask(question).allowed;
    vi.setSystemTime(new Date('2025-11-01T00:00:00Z'));
    expect([before, ask(question).allowed]).toEqual([true, false]);
  });
});
