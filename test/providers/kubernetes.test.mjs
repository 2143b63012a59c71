import { describe, expect, it } from 'vitest';
import { workspace } from '../support/cli.mjs';
import { providerContract } from '../support/contract.mjs';
import { document, policy, team, yaml } from '../support/documents.mjs';
import { ADMINS, cluster, OURS, person, start } from '../support/kubernetes/cluster.mjs';

providerContract('kubernetes', async () => {
  const backend = await cluster();
  const PROBES = {
    'view:namespace:shop': ['list', '', 'pods', 'shop'],
    'edit:cluster': ['create', 'apps', 'deployments'],
    'cluster-admin:cluster': ['delete', '', 'nodes'],
  };
  return {
    provider: { type: 'kubernetes' },
    env: backend.kubeconfig(),
    base: [ADMINS],
    keep: [],
    people: ['user:ann', 'user:oidc:Bob', 'service-user:shop/ci'],
    grants: ['view:namespace:shop', 'edit:cluster'],
    admin: 'cluster-admin:cluster',
    has(member, grant) {
      const username = member.replace(/^user:/, '').replace(/^service-user:(.*)\//, 'system:serviceaccount:$1:');
      return grant in PROBES && backend.may({ username, groups: [] }, ...PROBES[grant]);
    },
    tamper: () => backend.bind('by-hand', 'edit', [{ kind: 'ServiceAccount', namespace: 'shop', name: 'ci' }]),
    fingerprint: () => JSON.stringify(backend.store),
  };
});

it('expands patterns and teams, binds groups and Roles, and names what it read', async () => {
  const documents = [
    team('web', ['user:ann']),
    team('oidc:sre', [], { external: true }),
    policy('p', ['team:web', 'team:oidc:sre'], ['system:core-reader:namespace:team-*', 'role/local:namespace:shop']),
  ];
  const space = await start(documents);
  expect((await space.run('apply --yes')).stdout).toContain(`Read from context test at ${space.backend.url}`);
  expect(
    space.backend.store.rolebindings.map(({ metadata, roleRef, subjects }) => [
      metadata.namespace,
      metadata.labels,
      roleRef.kind,
      subjects.map(({ kind }) => kind),
    ]),
  ).toEqual([
    ['shop', OURS, 'Role', ['Group', 'User']],
    ['team-a', OURS, 'ClusterRole', ['Group', 'User']],
    ['team-b', OURS, 'ClusterRole', ['Group', 'User']],
  ]);
  expect((await space.run('plan --detailed-exitcode')).code).toBe(0);
});

it('changes only objects with both its labels, keeps their other fields, and deletes one that empties', async () => {
  const space = await start([policy('p', 'service-user:shop/ci', 'view:namespace:shop')]);
  const { bind, store, writes } = space.backend;
  const shop = { namespace: 'shop' };
  bind('theirs', 'view', [person('ann')], { ...shop, labels: { ...OURS, 'app.kubernetes.io/instance': 'other' } });
  bind('half', 'view', [person('bob')], { ...shop, labels: { 'app.kubernetes.io/managed-by': 'rbac' } });
  bind('mixed', 'view', [person('ann'), { kind: 'ServiceAccount', name: 'ci' }], { ...shop, annotations: { a: 'b' } });
  bind('twin', 'view', [person('ann')], shop);
  bind('empty', 'edit', [], shop);
  expect((await space.json('apply --yes')).json).toMatchObject({
    result: 'complete',
    changes: [{ action: 'remove', member: 'user:ann', flags: ['no-effect'] }],
  });
  expect(
    writes().map(({ method, body }) => [method, Boolean((body.metadata ?? body.preconditions).resourceVersion)]),
  ).toEqual([
    ['PUT', true],
    ['DELETE', true],
  ]);
  expect(store.rolebindings.map(({ metadata }) => metadata.annotations ?? metadata.name)).toEqual([
    'theirs',
    'half',
    'empty',
    { a: 'b' },
  ]);
});

it('catches at their lines what the cluster would accept or refuse late', async () => {
  const space = await start([
    policy('p', 'user:ann', [
      'veiw:namespace:shop',
      'role/local:namespace:team-a',
      'view:namespace:shp',
      'view:namespace:team-old',
      'view:namespace:none-*',
    ]),
  ]);
  const { code, json } = await space.json('plan');
  expect([code, json.diagnostics.map((found) => `${found.code} ${found.line}`)]).toEqual([
    1,
    ['UnknownRole 17', 'UnknownRole 18', 'UnknownResource 19', 'LockedBinding 20', 'PatternMatchesNothing 21'],
  ]);
  expect((await space.run('lint --strict', { env: { KUBECONFIG: 'nowhere' } })).code).toBe(0);
});

it('reads in six lists and two calls to discovery however many namespaces there are, and restarts a list that has expired', async () => {
  const space = await start([], { pageSize: Infinity });
  for (let index = 0; index < 300; index++)
    space.backend.put('namespaces', { metadata: { name: `n${index}` }, status: {} });
  await space.run('plan');
  expect(space.backend.requests.filter(({ method }) => method === 'GET')).toHaveLength(8);

  let expired = 0;
  const paged = await start([], {
    intercept: ({ query }, answer) => (query.has('continue') && expired++ === 0 ? { status: 410, body: {} } : answer()),
  });
  expect((await paged.run('snapshot')).json.roles).toHaveLength(8);
});

it('reads again when an object has moved, and keeps what the other writer added', async () => {
  let raced = false;
  const intercept = ({ method }, answer) => {
    if (method === 'PUT' && !raced && (raced = true))
      space.backend.bind('admins', 'cluster-admin', [person('root'), person('other')]);
    return answer();
  };
  const space = await start([policy('p', 'user:ann', 'cluster-admin:cluster')], { intercept });
  expect((await space.run('apply --yes')).code).toBe(0);
  expect(space.backend.store.clusterrolebindings.at(-1).subjects.map(({ name }) => name)).toEqual([
    'root',
    'other',
    'ann',
  ]);
});

it('plans with a role that only lists, explains a refused escalation, and does the rest', async () => {
  const space = await start([policy('p', 'user:ann', ['edit:namespace:shop', 'view:namespace:shop'])]);
  space.backend.kubeconfig({ token: 'low-token' });
  expect((await space.run('plan')).code).toBe(0);
  space.backend.bind('binders', 'binder', [person('low')], { labels: {} });
  const { code, json } = await space.json('apply --yes');
  expect([code, json.changes]).toMatchObject([
    4,
    [
      { outcome: 'failed', reason: expect.stringMatching(/escalation.*ClusterRole edit.*"bind"/) },
      { outcome: 'applied' },
    ],
  ]);
});

it.each([
  ['low', ['OnlySystemAdmin']],
  ['root', ['OnlySystemAdmin', 'SelfLockout']],
  ['master', []],
])('leaving only system:masters, as %s', async (who, refused) => {
  const space = (await start([])).write({ 'p.yaml': yaml(policy('p', 'user:ann', 'view:cluster')) });
  space.backend.kubeconfig({ token: `${who}-token` });
  expect((await space.json('plan')).refused).toEqual(refused);
});

it('knows a caller who is an admin through a group', async () => {
  const space = await start([]);
  space.backend.bind('admins', 'cluster-admin', [person('root'), { kind: 'Group', name: 'devs' }]);
  space.backend.kubeconfig({ token: 'low-token' });
  expect((await space.json('plan')).refused).toEqual(['SelfLockout']);
});

describe('queries, from the live rules', () => {
  it.each([
    ['view:namespace:shop', 'get:pods namespace:shop', 0],
    ['view:namespace:shop', 'get:pods namespace:team-a', 2],
    ['view:namespace:shop', 'get:pods', 2],
    ['view:namespace:team-*', 'get:pods namespace:team-a', 0],
    ['edit:cluster', 'create:deployments.apps namespace:shop', 0],
    ['edit:cluster', 'update:statefulsets/scale.apps', 0],
    ['edit:cluster', 'get:secrets', 2],
    ['edit:cluster', 'create:deployments', 0],
    ['edit:cluster', 'gte:pods', 1],
    ['system:core-reader:cluster', 'get:secrets', 0],
    ['system:core-reader:cluster', 'get:deployments.apps', 2],
    ['role/local:namespace:shop', 'get:configmaps namespace:shop', 0],
    ['aggregated:cluster', 'get:pods', 2],
  ])('with %s, can %s exits %i', async (grant, question, code) => {
    const space = await start([policy('p', 'user:ann', grant)]);
    expect([
      (await space.run(`can user:ann ${question}`)).code,
      (await space.run('apply --yes')).code,
      (await space.run(`can user:ann ${question} --remote`)).code,
    ]).toEqual([code, 0, code]);
  });

  it('run in every command, and count locked bindings and assigned groups', async () => {
    const backend = await cluster();
    backend.bind('all', 'view', [{ kind: 'Group', name: 'system:serviceaccounts:shop' }], { labels: {} });
    const space = workspace({}, backend.kubeconfig());
    const test = document('AccessTest', 't', { expect: [{ member: 'team:web', cannot: 'get:secrets' }] });
    for (const line of [
      'init --provider kubernetes',
      'import',
      'plan --detailed-exitcode',
      'test',
      'can service-user:shop/x get:pods --remote',
      'access user:low --remote',
      'report --remote',
    ]) {
      expect([line, (await space.spawn(line)).code]).toEqual([line, 0]);
      if (line === 'import') space.write({ 'policies/t.yaml': yaml(team('web', ['user:ann']), test) });
    }
    expect((await space.json('who-can get:secrets --remote')).json).toMatchObject({
      members: [{ member: 'user:root' }],
      unlistedTeams: [{ member: 'team:system:masters' }],
    });
    expect(
      (
        await space
          .write({ 'policies/u.yaml': yaml(policy('u', 'team:web', 'system:core-reader:cluster')) })
          .json('plan')
      ).refused,
    ).toEqual(['AccessTestFailed']);
  });
});
