import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { workspace } from '../support/cli.mjs';
import { document, policy, team, yaml } from '../support/documents.mjs';
import { onBranch } from '../support/git.mjs';
import { ADMINS, cluster, OURS, person, rule, start } from '../support/kubernetes/cluster.mjs';

const BY_HAND = { namespace: 'shop', labels: {} };
const ROBOT = { kind: 'ServiceAccount', namespace: 'shop', name: 'ci' };
const OWN_VIEW = 'rbac:default:clusterrole:view';

const subjectsOf = ({ store }) =>
  Object.fromEntries(
    store.rolebindings.map(({ metadata, subjects }) => [metadata.name, subjects.map(({ name }) => name)]),
  );

describe('adopt', () => {
  it('never leaves a wanted subject without access, as a binding is taken over and one of them leaves', async () => {
    const held = [];
    const mayList = (username) => space.backend.may({ username, groups: [] }, 'list', '', 'pods', 'shop');
    const intercept = (_, answer) => [answer(), held.push(['ann', 'bob'].filter(mayList).join())][0];
    const both = policy('p', ['user:ann', 'user:bob'], 'view:namespace:shop');
    const space = await start([both], { intercept, keys: { adopt: ['shop/dev*'] } });
    space.backend.bind('devs', 'view', [person('ann'), person('bob'), person('cy'), ROBOT], BY_HAND);
    expect(await space.run('apply --yes')).toMatchObject({ code: 0, stdout: expect.stringContaining('shop/devs') });
    expect(subjectsOf(space.backend)).toEqual({ devs: ['ci'], [OWN_VIEW]: ['ann', 'bob'] });
    expect(new Set(held.splice(0))).toEqual(new Set(['ann,bob']));

    for (const line of ['offboard user:bob', 'apply --yes']) expect((await space.run(line)).code).toBe(0);
    expect([...new Set(held)]).toEqual(['ann,bob', 'ann']);
  });

  it('leaves a subject where it is when our own object cannot be written', async () => {
    const intercept = ({ method, path }, answer) =>
      method === 'POST' && path.endsWith('rolebindings') ? { status: 403, body: { message: 'denied' } } : answer();
    const space = await start([policy('p', 'user:ann', 'view:namespace:shop')], {
      intercept,
      keys: { adopt: ['*/*'] },
    });
    space.backend.bind('devs', 'view', [person('ann')], BY_HAND);
    expect([(await space.run('apply --yes')).code, subjectsOf(space.backend)]).toEqual([4, { devs: ['ann'] }]);
  });

  it.each([
    ['system:viewers', {}],
    ['eks:viewers', {}],
    ['helm', { labels: { 'app.kubernetes.io/managed-by': 'Helm' } }],
    ['argo', { annotations: { 'argocd.argoproj.io/tracking-id': 'app' } }],
    ['flux', { labels: { 'kustomize.toolkit.fluxcd.io/name': 'app' } }],
    ['owned', { ownerReferences: [{ kind: 'Tenant' }] }],
    ['other-instance', { labels: { ...OURS, 'app.kubernetes.io/instance': 'other' } }],
  ])('does not take %s, and says so to whoever names it', async (name, claim) => {
    const space = await start([], { keys: { adopt: ['*', '*/*', `shop/${name}`] } });
    space.backend.bind(name, 'view', [person('ann')], { ...BY_HAND, ...claim });
    space.backend.drop('clusterrolebindings', 'cluster-admin');
    const { code, all } = await space.run('apply --yes');
    expect([code, space.backend.writes(), all]).toEqual([0, [], expect.stringContaining('is left alone')]);
  });

  it('names a service account that is offboarded before it has moved, until it is ignored', async () => {
    const keys = { adopt: ['shop/devs'] };
    const space = await start([policy('p', 'service-user:shop/ci', 'view:namespace:shop')], { keys });
    space.backend.bind('devs', 'view', [ROBOT], BY_HAND);
    await space.run('offboard service-user:shop/ci');
    expect(await space.run('apply --yes')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/What remains\s+service-user:shop\/ci[^]*kubectl edit.*devs/),
    });
    space.configure(keys, { ignore: [{ member: 'service-user:shop/*' }] });
    expect((await space.json('plan')).json.remaining).toEqual([]);
  });

  it.each([
    [{ adopt: ['shop/dves'] }, [/"shop\/dves" under "adopt".*did you mean "shop\/devs"/]],
    [{ adopt: ['devs', 'plan*', 'shop/*'] }, [/"devs" under "adopt"/, /"plan\*" under "adopt"/]],
    [{ namespaces: ['shop', 'shpo'] }, [/"shpo" under "namespaces" does not exist/]],
  ])('warns of what matches nothing in %j', async (keys, messages) => {
    const space = (await start([], { keys })).write({ 'p.yaml': yaml(policy('p', 'user:ann', 'view:namespace:shop')) });
    space.backend.bind('devs', 'view', [person('ann')], BY_HAND);
    for (const line of ['plan', 'import']) {
      const { diagnostics } = (await space.json(line)).json;
      const unused = diagnostics.filter(({ code }) => code === 'UnusedSetting').map(({ message }) => message);
      expect(unused).toEqual(messages.map((message) => expect.stringMatching(message)));
    }
  });

  it('is offered by import, which warns of a binding to a missing role', async () => {
    const space = (await start([])).write({ 'p.yaml': null });
    space.backend.bind('devs', 'view', [person('ann')], BY_HAND);
    space.backend.bind('stale', 'gone', [person('bob')], { namespace: 'shop' });
    const { code, all } = await space.run('import');
    expect([code, all]).toEqual([0, expect.stringMatching(/adopt[^]*shop\/devs/)]);
    expect(all).toMatch(/warning[^]*gone/);
    expect((await space.run('plan')).code).toBe(0);
  });
});

it("writes its own object though someone else's already gives the grant", async () => {
  const space = await start([policy('p', 'user:ann', 'view:namespace:shop')]);
  space.backend.bind('theirs', 'view', [person('ann')], BY_HAND);
  expect((await space.run('apply --yes')).stdout).toContain(`RoleBinding shop/${OWN_VIEW}`);
  expect(subjectsOf(space.backend)).toEqual({ theirs: ['ann'], [OWN_VIEW]: ['ann'] });
});

it('has verify name a hand-made admin binding', async () => {
  const space = await start([]);
  expect((await space.run('verify')).code).toBe(0);
  space.backend.bind('back-door', 'cluster-admin', [person('eve')], { labels: {} });
  expect(await space.run('verify')).toMatchObject({
    code: 2,
    all: expect.stringContaining('ClusterRoleBinding back-door'),
  });
});

it('gives 20 groups a role in 500 namespaces with one write for each, several at a time', async () => {
  let [open, most] = [0, 0];
  async function intercept({ method }, answer) {
    if (method === 'GET') return answer();
    most = Math.max(most, ++open);
    await sleep(2);
    open--;
    return answer();
  }
  const groups = Array.from({ length: 20 }, (_, index) => `g${index}`);
  const teams = groups.map((name) => team(name, [], { external: true }));
  const members = groups.map((name) => `team:${name}`);
  const space = await start([...teams, policy('p', members, 'view:namespace:n-*')], { intercept, pageSize: Infinity });
  for (let index = 0; index < 500; index++) space.backend.put('namespaces', { metadata: { name: `n-${index}` } });
  expect((await space.run('apply --yes')).code).toBe(0);
  expect(space.backend.store.rolebindings.flatMap(({ subjects }) => subjects)).toHaveLength(10_000);
  expect([space.backend.writes().length, most > 1 && most <= 8]).toEqual([500, true]);
});

it.each([
  ['tier=web', ['a', 'b']],
  ['tier=web,env!=prod', ['b']],
  ['env=*', ['a', 'c']],
])('expands the selector %s', async (selector, namespaces) => {
  const space = await start([policy('p', 'user:ann', `view:namespace:${selector}`)]);
  const labelled = { a: { tier: 'web', env: 'prod' }, b: { tier: 'web' }, c: { env: 'test' } };
  for (const [name, labels] of Object.entries(labelled))
    space.backend.put('namespaces', { metadata: { name, labels } });
  expect((await space.json('plan')).changes).toEqual(namespaces.map((name) => `add user:ann view:namespace:${name}`));
});

it.each([
  ["whose name is someone else's", 'view', {}, 'not labelled'],
  ['where only some namespaces are managed', 'reader', { namespaces: ['shop'] }, 'cluster-wide'],
])('skips a Role %s and its grants, and makes the revokes', async (_, name, keys, words) => {
  const role = document('Role', name, { rules: [rule(['get', 'list'], [''], ['pods', 'secrets'])] });
  const space = await start([], { keys });
  const admins = keys.namespaces ? [] : [ADMINS];
  space.write({ 'p.yaml': yaml(...admins, role, policy('p', 'user:ann', `${name}:namespace:shop`)) });
  space.backend.bind('editors', 'edit', [person('gone')], { namespace: 'shop' });
  expect(await space.run('plan')).toMatchObject({ code: 1, all: expect.stringMatching(`LockedRole.*${words}`) });
  const { code, json } = await space.json('apply --yes');
  expect([code, json.definitions, json.changes]).toMatchObject([
    4,
    [{ outcome: 'skipped' }],
    [{ outcome: 'held' }, { member: 'user:gone', outcome: 'applied' }],
  ]);
  expect(space.backend.writes().map(({ method }) => method)).toEqual(['DELETE']);
});

it('takes the user name of a service account for the service user', async () => {
  const space = await start([policy('p', 'user:system:serviceaccount:shop:ci', 'view:namespace:shop')]);
  space.backend.bind('ci', 'view', [ROBOT], { namespace: 'shop' });
  expect((await space.run('plan --detailed-exitcode')).code).toBe(0);
});

describe('cluster and instance', () => {
  it('stop at the first request to another cluster', async () => {
    const space = await start([], { keys: { cluster: 'another-uid' }, pageSize: Infinity });
    const { code, all } = await space.run('apply --yes');
    expect([code, space.backend.requests.length, all]).toEqual([1, 1, expect.stringContaining('the-uid')]);
    expect((await space.configure({ cluster: 'the-uid' }).run('plan')).code).toBe(0);
  });

  it("are written by init, so that two repositories leave each other's bindings alone", async () => {
    const backend = await cluster();
    for (const name of ['ann', 'bob']) {
      const space = workspace({}, backend.kubeconfig());
      expect((await space.run('init --provider kubernetes')).all).toContain(`pinned to the cluster at ${backend.url}`);
      expect(space.read('rbac.yaml')).toContain('cluster: the-uid');
      space.write({ 'policies/p.yaml': yaml(policy('p', `user:${name}`, 'view:namespace:shop')) });
      expect(await space.run('apply --yes')).toMatchObject({ code: 0 });
    }
    expect(Object.values(subjectsOf(backend))).toEqual([['ann'], ['bob']]);
  });
});

describe('guards', () => {
  const asMaster = (space) => (space.backend.kubeconfig({ token: 'master-token' }), space);

  it.each([
    ['shop/ci', []],
    ['shop/ghost', ['OnlySystemAdmin']],
  ])('count the service account %s as an admin only if it exists', async (name, refused) => {
    const space = (await start([])).write({
      'p.yaml': yaml(policy('p', `service-user:${name}`, 'cluster-admin:cluster')),
    });
    expect((await space.json('plan')).refused).toEqual([...refused, 'SelfLockout']);
  });

  it('refuse to take from the caller the right to apply', async () => {
    const space = await start([]);
    space.backend.bind('binders', 'binder', [person('low')]);
    space.backend.kubeconfig({ token: 'low-token' });
    expect((await space.json('plan')).refused).toEqual(['SelfLockout']);
    expect((await asMaster(space).json('plan')).refused).toEqual([]);
  });

  it('flag a role that allows everything, and say "everyone" of a group that holds everyone', async () => {
    const space = await start([
      team('system:authenticated', [], { external: true }),
      policy('p', 'user:ann', 'all:cluster'),
      policy('q', 'team:system:authenticated', 'cluster-admin:cluster'),
    ]);
    space.backend.put('clusterroles', { metadata: { name: 'all' }, rules: [rule(['*'], ['*'], ['*'])] });
    const { json } = await space.json('plan');
    expect(json.changes.find(({ member }) => member === 'user:ann').flags).toContain('new-admin');
    expect(json.risks).toContainEqual(
      expect.objectContaining({ kind: 'everyone', message: expect.stringMatching(/^everyone.* admin/) }),
    );
  });
});

it('says "everyone" of the user that stands for whoever has no credential', async () => {
  const space = await start([policy('p', 'user:system:anonymous', 'edit:namespace:shop')]);
  expect((await space.json('plan')).json.risks).toMatchObject([
    { kind: 'everyone', message: expect.stringMatching(/^everyone who can reach.*user:system:anonymous/) },
  ]);
});

describe('a hand-made binding of a service account', () => {
  const IGNORED = { ignore: [{ member: 'service-user:shop/ci' }] };

  it.each([
    ['cluster-admin', ROBOT, {}, true],
    ['cluster-admin', person('system:serviceaccount:shop:ci'), {}, true],
    ['all', ROBOT, {}, true],
    ['view', ROBOT, {}, false],
    ['cluster-admin', ROBOT, { labels: { 'app.kubernetes.io/managed-by': 'Helm' } }, false],
    ['cluster-admin', ROBOT, { config: IGNORED }, false],
  ])('to %s as %j with %j is named: %s', async (role, subject, { labels = {}, config }, isNamed) => {
    const space = (await start([])).configure({}, config);
    space.backend.put('clusterroles', { metadata: { name: 'all' }, rules: [rule(['*'], ['*'], ['*'])] });
    space.backend.bind('back-door', role, [subject], { labels });
    for (const line of ['verify', 'import']) {
      const { code, all } = await space.run(line);
      expect([line, code, /UnmanagedAdmin.*ClusterRoleBinding back-door/.test(all)]).toEqual([line, 0, isNamed]);
    }
  });
});

it.each([
  ['serviceaccounts', '/api/v1/serviceaccounts'],
  ['discovery', '/apis'],
])('warns a caller who cannot read %s, and applies', async (what, route) => {
  const intercept = ({ path }, answer) => (path === route ? { status: 403, body: {} } : answer());
  const space = await start([policy('p', 'user:ann', 'view:namespace:shop')], { intercept });
  expect(await space.run('apply --yes')).toMatchObject({ code: 0, all: expect.stringMatching(`warning.*${what}`) });
  expect((await space.run('can user:ann get:po namespace:shop')).code).toBe(0);
});

it("plans offline without knowing the cluster's roles", async () => {
  const files = (...grants) => ({ 'p.yaml': yaml(policy('p', 'user:ann', ['view:namespace:shop', ...grants])) });
  const space = onBranch(workspace({ 'rbac.yaml': 'provider: {type: kubernetes}', ...files() }));
  const result = await space.write(files('role/own:namespace:shop')).json('plan --base main --offline');
  expect([result.code, result.changes, result.json.changes[0].blocked]).toEqual([
    0,
    ['add user:ann role/own:namespace:shop'],
    undefined,
  ]);
});
