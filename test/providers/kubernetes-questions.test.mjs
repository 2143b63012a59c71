import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toActions, toApiRules } from '../../src/models/kubernetes/rules';
import { document, policy, team, yaml } from '../support/documents.mjs';
import { person, RBAC, rule, start } from '../support/kubernetes/cluster.mjs';

const WIDE = [
  rule(['get', 'list'], [''], ['services', 'nodes']),
  rule(['list'], ['example.com'], ['gadgets']),
  { verbs: ['get'], nonResourceURLs: ['/metrics/*'] },
];

async function holding(grant, more = [], options) {
  const space = await start([policy('p', 'user:ann', grant), ...more], options);
  space.backend.put('clusterroles', { metadata: { name: 'wide' }, rules: WIDE });
  return space;
}

it.each([
  ['wide:cluster', 'get:svc', 0],
  ['wide:cluster', 'get:Service namespace:shop', 0],
  ['wide:cluster', 'list:gd', 0],
  ['wide:cluster', 'list:nodes', 0],
  ['wide:cluster', 'get:/metrics/slis', 0],
  ['wide:cluster', 'get:/healthz', 2],
  ['wide:cluster', '*:services', 2],
  ['wide:cluster', 'any:services', 0],
  ['wide:cluster', 'get:servces', 1],
  ['wide:cluster', 'get:widgets', 1],
  ['wide:namespace:shop', 'list:nodes namespace:shop', 2],
  ['wide:namespace:shop', 'list:gadgets.example.com namespace:shop', 2],
  ['edit:cluster', 'update:deployments.apps/scale', 0],
  ['edit:cluster', '*:deploy', 0],
  ['edit:cluster', 'get:secrets --name one', 0],
  ['edit:cluster', 'get:secrets --name two', 2],
  ['edit:cluster', 'any:secrets', 0],
  ['edit:cluster', 'any:*', 0],
  ['edit:cluster', 'any:*.apps', 0],
  ['edit:cluster', 'any:*/scale', 0],
  ['view:namespace:shop', 'any:*.* namespace:shop', 0],
  ['view:namespace:shop', 'any:pods.* namespace:shop', 0],
  ['view:namespace:shop', 'any:*.* namespace:team-a', 2],
  ['view:cluster', 'any:*.apps', 2],
  ['view:cluster', 'any:*/exec', 2],
  ['wide:cluster', 'any:/*', 0],
  ['system:core-reader:cluster', 'get:*', 0],
  ['system:core-reader:cluster', '*:*.*', 2],
  ['cluster-admin:cluster', '*:*.*', 0],
])('with %s, can %s exits %i', async (grant, question, code) => {
  expect(await (await holding(grant)).run(`can user:ann ${question}`)).toMatchObject({ code });
});

it('reads discovery group by group from an older server', async () => {
  const intercept = (call, answer) => ((call.headers.accept = 'application/json'), answer());
  expect((await (await holding('wide:cluster', [], { intercept })).run('can user:ann list:gd')).code).toBe(0);
});

it.each(['update:deployments.apps/scale', 'get:secrets#one', 'any:secrets', 'any:*', 'any:*.*'])(
  'fails a test that cannot %s',
  async (cannot) => {
    const test = document('AccessTest', 't', { expect: [{ member: 'user:ann', cannot }] });
    expect((await (await holding('edit:cluster', [test])).json('plan')).refused).toEqual(['AccessTestFailed']);
  },
);

it("counts the groups in a user's token when told them, and names the object", async () => {
  const space = await start([]);
  space.backend.bind('sre-view', 'view', [{ kind: 'Group', name: 'sre' }], { labels: {} });
  const ask = (flags) => space.run(`can user:bo get:pods --remote${flags}`);
  expect(await ask('')).toMatchObject({ code: 2, stdout: expect.stringContaining('team:sre') });
  expect(await ask(' --group web')).toMatchObject({ code: 2, stdout: expect.not.stringContaining('team:sre') });
  expect(await ask(' --group web --group sre')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('ClusterRoleBinding sre-view'),
  });
});

it('lists apart those whose role allows only some objects', async () => {
  const space = await start([]);
  space.backend.bind('editors', 'edit', [person('ann')]);
  expect((await space.json('who-can get:secrets --remote')).json).toMatchObject({
    members: [{ member: 'user:root' }],
    limited: [{ member: 'user:ann', reasons: [{ names: ['one'] }] }],
  });
});

it('shows the most sensitive of many permissions first', async () => {
  const space = await start([team('web', ['user:ann']), policy('p', 'team:web', 'big:namespace:shop')]);
  const many = Array.from({ length: 30 }, (_, index) => `a${index}`);
  const rules = [
    rule(['create'], [''], [...many, 'pods/exec']),
    rule(['impersonate'], [''], ['serviceaccounts']),
    rule(['get'], [''], ['secrets']),
  ];
  space.backend.put('clusterroles', { metadata: { name: 'big' }, rules });
  expect((await space.run('plan')).stdout).toMatch(
    /get:secrets, create:pods\/exec, impersonate:serviceaccounts, create:a0/,
  );
});

it('writes rules that mean what was read', () => {
  const some = (...values) => fc.subarray(values, { minLength: 1 });
  const onResources = fc.record({
    verbs: some('get', 'list', '*', 'odd:verb'),
    apiGroups: some('', 'apps', 'example.com', '*'),
    resources: some('pods', 'pods/exec', '*/scale', '*'),
    resourceNames: fc.option(some('one', 'a.b', '*', '50%')),
  });
  const onUrls = fc.record({ verbs: some('get', '*'), nonResourceURLs: some('/healthz', '/logs/*', '*') });
  const actionsOf = (rules) => new Set(toActions(rules).map(({ action }) => action));
  fc.assert(
    fc.property(fc.array(fc.oneof(onResources, onUrls), { maxLength: 4 }), (rules) => {
      expect(actionsOf(toApiRules(toActions(rules)))).toEqual(actionsOf(rules));
    }),
    { seed: 14, numRuns: 200 },
  );
});

it.each([
  ['namespace:teir=web', ['PatternMatchesNothing']],
  ['namespace:taem-*', ['PatternMatchesNothing']],
  ['namespace:tier=web', []],
  ['namespace:team-*', []],
])('warns of a test on %s only if that matches nothing', async (resource, codes) => {
  const space = await start([
    document('AccessTest', 't', { expect: [{ member: 'user:ann', cannot: 'get:pods', resource }] }),
  ]);
  space.backend.put('namespaces', { metadata: { name: 'web', labels: { tier: 'web' } } });
  for (const line of ['test', 'test --remote', 'plan']) expect((await space.json(line)).codes).toEqual(codes);
});

describe('a test about a role that the caller cannot read', () => {
  const ANN = policy('p', 'user:ann', 'edit:namespace:shop');
  const expecting = (expectation) =>
    document('AccessTest', 't', { expect: [{ resource: 'namespace:shop', ...expectation }] });

  async function tenant(...documents) {
    const space = (await start([], { keys: { namespaces: ['shop'] } })).write({ 'p.yaml': yaml(...documents) });
    const { put, drop, bind, kubeconfig } = space.backend;
    drop('clusterrolebindings', 'planners');
    put('clusterroles', { metadata: { name: 'admin' }, rules: [rule(['*'], ['', ...RBAC], ['*'])] });
    bind('tenant', 'admin', [person('low')], { namespace: 'shop', labels: {} });
    bind('editors', 'edit', [person('ann'), person('bob')], { namespace: 'shop' });
    kubeconfig({ token: 'low-token' });
    return space;
  }

  it.each([
    { member: 'user:ann', cannot: 'get:secrets' },
    { member: 'user:ann', can: 'get:secrets' },
    { only: ['user:low'], can: 'get:secrets' },
  ])('is not known, and holds up no revoke: %j', async (expectation) => {
    const space = await tenant(ANN, expecting(expectation));
    expect(await space.run('test')).toMatchObject({
      code: 2,
      stdout: expect.stringMatching(/^NOT KNOWN[^]*edit.*not read[^]*0 passed, 0 failed, 1 not known/),
    });
    expect((await space.json('test --remote')).json.results).toMatchObject([{ passed: false, known: false }]);
    expect(await space.run('apply --yes')).toMatchObject({
      code: 0,
      all: expect.stringContaining('cannot be decided'),
    });
    expect(space.backend.store.rolebindings.at(-1).subjects).toMatchObject([{ name: 'ann' }]);
  });

  it('does not refuse the revoke of that role', async () => {
    const space = await tenant(ANN, expecting({ member: 'user:bob', can: 'get:secrets' }));
    expect((await space.run('apply --yes')).code).toBe(0);
  });

  it('passes by the policies for someone who holds none, and is not known of the live cluster', async () => {
    const space = await tenant(ANN, expecting({ member: 'user:cy', cannot: 'get:secrets' }));
    expect([(await space.run('test')).code, (await space.run('test --remote')).code]).toEqual([0, 2]);
  });
});

it("shows permissions in kubectl's words, and keeps their stored spelling in JSON", async () => {
  const rules = [
    rule(['update'], ['*'], ['*/scale']),
    rule(['get'], ['apps'], ['deployments/scale'], { resourceNames: ['a.b'] }),
    { verbs: ['get'], nonResourceURLs: ['/logs/*'] },
  ];
  const space = await start([
    document('Role', 'scaler', { rules }),
    policy('p', 'user:ann', 'scaler:cluster'),
    policy('q', 'user:bob', 'cluster-admin:cluster'),
  ]);
  for (const line of ['plan', 'plan --format markdown', 'access user:ann', 'access user:bob', 'can user:bob get:pods'])
    expect((await space.run(line)).stdout.replaceAll('\\', '')).not.toMatch(
      /scale\.|logs\/\*\*|(gains|gives|:) \*\*(\s|$)/,
    );
  const { stdout } = await space.run('plan');
  for (const words of ['update:*.*/scale', 'get:deployments.apps/scale#a.b', 'get:/logs/*']) {
    expect(stdout).toContain(`+ ${words}`);
    expect((await space.run(`can user:ann ${words}`)).code).toBe(0);
  }
  expect(stdout).toContain('*:*.* on cluster');
  expect((await space.json('plan')).json.impact.at(-1).gained).toEqual([{ resource: 'cluster', permissions: ['**'] }]);
});

it.each([
  ['role/local:namespace:team-a', 'that role is only in namespace:shop'],
  ['local:namespace:shop', 'did you mean "role/local"?'],
  ['role/locl:namespace:shop', 'did you mean "role/local"?'],
  ['role/locl:namespace:team-a', 'correct it, create it in the backend, or delete this line'],
])('says of %s: %s', async (grant, hint) => {
  expect((await (await holding(grant)).json('plan')).json.diagnostics).toMatchObject([{ code: 'UnknownRole', hint }]);
});

it('does not say what the cluster lacks when discovery was not read', async () => {
  const intercept = ({ path }, answer) => (path === '/apis' ? { status: 403, body: {} } : answer());
  const { all } = await (await holding('view:cluster', [], { intercept })).run('can user:ann get:servces');
  expect(all).toMatch(/not one of the usual resources[^]*did you mean "services"/);
});
