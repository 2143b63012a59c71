import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { document, policy, yaml } from '../support/documents.mjs';
import { OURS, person, RBAC, rule } from '../support/kubernetes/cluster.mjs';
import { hasApiServer } from '../support/kubernetes/programs.mjs';
import { realCluster } from '../support/kubernetes/real-cluster.mjs';

const PODS = { verb: 'get', resource: 'pods', namespace: 'shop' };
const IN_SHOP = { namespace: 'shop' };

describe.skipIf(!hasApiServer())('on a real API server', () => {
  const { list, create, remove, bind, may, settle, start } = realCluster();
  const subjectsIn = async (namespace) =>
    Object.fromEntries(
      (await list('rolebindings', namespace)).map(({ metadata, subjects = [] }) => [
        metadata.name,
        subjects.map(({ name }) => name),
      ]),
    );

  it('adopts a hand-made binding, offboards one of its subjects and proves it', async () => {
    await bind('devs', 'view', [person('ann'), person('bob')], IN_SHOP);
    const space = await start([], { adopt: ['shop/*'] });
    space.write({ 'p.yaml': null });
    for (const line of ['import', 'apply --yes', 'plan --detailed-exitcode'])
      expect(await space.spawn(line)).toMatchObject({ code: 0 });
    expect(await subjectsIn('shop')).toEqual({ 'rbac:default:clusterrole:view': ['ann', 'bob'] });

    for (const line of ['offboard user:bob', 'apply --yes', 'verify user:bob'])
      expect(await space.spawn(line)).toMatchObject({ code: 0 });
    await settle();
    expect([await may('ann', PODS), await may('bob', PODS)]).toEqual([true, false]);
  });

  it('explains a binding whose role was deleted, and makes the other removals', async () => {
    const rules = [
      rule(['list'], ['', ...RBAC], ['*']),
      rule(['create', 'update', 'delete'], RBAC, ['rolebindings']),
      rule(['bind'], RBAC, ['clusterroles'], { resourceNames: ['view'] }),
    ];
    await create('clusterroles', { metadata: { name: 'sync' }, rules });
    await bind('sync', 'sync', [person('low')]);
    await create('clusterroles', { metadata: { name: 'addon' }, rules: [rule(['get'], [''], ['secrets'])] });
    await bind('tools', 'addon', [person('kim'), person('lee')], { ...IN_SHOP, labels: OURS });
    await bind('viewers', 'view', [person('kim'), person('zed')], { ...IN_SHOP, labels: OURS });
    await remove('clusterroles', { name: 'addon' });
    const space = await start([policy('p', 'user:kim', ['addon:namespace:shop', 'view:namespace:shop'])]);
    space.backend.kubeconfig({ token: 'low-token' });
    const { code, json } = await space.json('apply --yes');
    expect([code, json.changes]).toMatchObject([
      4,
      [
        { member: 'user:lee', outcome: 'failed', reason: expect.stringMatching(/addon does not exist.*shop\/tools/) },
        { member: 'user:zed', outcome: 'applied' },
      ],
    ]);
    expect(await subjectsIn('shop')).toEqual({ tools: ['kim', 'lee'], viewers: ['kim'] });
  });

  it('empties a binding that a finalizer keeps', async () => {
    await bind('held', 'view', [person('ann')], { ...IN_SHOP, labels: OURS, finalizers: ['example.com/keep'] });
    const space = await start([]);
    expect([(await space.run('apply --yes')).code, await subjectsIn('shop')]).toEqual([0, { held: [] }]);
  });

  it('writes a Role as a ClusterRole, binds it by label, and imports it as it was written', async () => {
    const rules = [
      rule(['get'], [''], ['configmaps'], { resourceNames: ['settings'] }),
      rule(['patch'], ['apps'], ['deployments']),
    ];
    const role = document('Role', 'restarter', { description: 'Restarts things', rules });
    const space = await start([role, policy('p', 'user:ann', 'restarter:namespace:tier=web')]);
    expect(await space.run('apply --yes')).toMatchObject({ code: 0 });
    expect((await list('clusterroles')).find(({ metadata }) => metadata.name === 'restarter')).toMatchObject({
      metadata: { labels: OURS },
      rules,
    });
    await settle();
    const patch = (namespace) => may('ann', { verb: 'patch', group: 'apps', resource: 'deployments', namespace });
    expect(await Promise.all(['shop', 'blog', 'ci'].map(patch))).toEqual([true, true, false]);
    space.write({ 'p.yaml': null });
    for (const line of ['import', 'plan --detailed-exitcode']) expect(await space.run(line)).toMatchObject({ code: 0 });
  });

  const READER = document('Role', 'reader', { rules: [rule(['get'], [''], ['secrets'])] });
  const AGGREGATED = { aggregationRule: { clusterRoleSelectors: [{ matchLabels: { part: 'yes' } }] } };
  const readerWith = (labels, more) =>
    create('clusterroles', { metadata: { name: 'reader', labels: { ...OURS, ...labels } }, ...READER.spec, ...more });
  const liveReader = async () => (await list('clusterroles')).find(({ metadata }) => metadata.name === 'reader');

  it('takes aggregation off our ClusterRole, in both directions, and keeps its other labels', async () => {
    const selector = { matchExpressions: [{ key: 'lend', operator: 'Exists' }] };
    await create('clusterroles', { metadata: { name: 'ops' }, aggregationRule: { clusterRoleSelectors: [selector] } });
    await readerWith({ [`${RBAC}/aggregate-to-view`]: 'true', lend: 'x', owner: 'web' }, AGGREGATED);
    const space = await start([READER]);
    expect(await space.run('plan --detailed-exitcode')).toMatchObject({
      code: 2,
      stdout: expect.stringMatching(
        /- an aggregationRule[^]*- the label lend.*ops[^]*aggregate-to-view.*holders of view/,
      ),
    });
    expect((await space.run('apply --yes --no-prune')).all).toContain('RoleEditSkipped');
    for (const line of ['apply --yes', 'plan --detailed-exitcode']) expect((await space.run(line)).code).toBe(0);
    const { metadata, aggregationRule } = await liveReader();
    expect([metadata.labels, aggregationRule]).toEqual([{ ...OURS, owner: 'web' }, undefined]);
  });

  it('makes the revokes of a caller who may not take an aggregationRule off', async () => {
    const rules = [rule(['list'], [''], ['*']), rule(['list', 'update', 'delete'], RBAC, ['*']), ...READER.spec.rules];
    await create('clusterroles', { metadata: { name: 'sync' }, rules });
    await bind('sync', 'sync', [person('low')]);
    await readerWith({}, AGGREGATED);
    await bind('viewers', 'view', [person('gone')], { ...IN_SHOP, labels: OURS });
    const space = await start([READER]);
    space.backend.kubeconfig({ token: 'low-token' });
    const { code, json } = await space.json('apply --yes');
    expect([code, json.definitions, await subjectsIn('shop')]).toEqual([
      4,
      [expect.objectContaining({ outcome: 'failed', reason: expect.stringContaining('aggregationRule') })],
      {},
    ]);
  });

  it('imports our ClusterRole without what was put on it by hand', async () => {
    await readerWith({ [`${RBAC}/aggregate-to-view`]: 'true' });
    const space = (await start([])).write({ 'p.yaml': null });
    for (const line of ['import', 'lint']) expect(await space.run(line)).toMatchObject({ code: 0 });
    expect((await space.json('plan')).json.definitions).toMatchObject([{ from: { extras: [expect.any(String)] } }]);
  });

  it.each([
    ['one of ours for another role', 'admin', { labels: OURS }, {}],
    ["someone else's", 'view', {}, { 'rbac:default:clusterrole:view': ['ann'] }],
  ])('converges where the name of our object is taken by %s', async (_, role, more, others) => {
    await bind('rbac:default:clusterrole:view', role, [person('ann')], { ...IN_SHOP, ...more });
    const space = await start([policy('p', 'user:ann', 'view:namespace:shop')]);
    expect(await space.run('apply --yes')).toMatchObject({ code: 0, stdout: expect.stringContaining('view:2') });
    expect(await subjectsIn('shop')).toEqual({ ...others, 'rbac:default:clusterrole:view:2': ['ann'] });
    expect((await space.run('plan --detailed-exitcode')).code).toBe(0);
  });

  it('writes nothing for a tenant until the cluster is known to be the right one', async () => {
    await bind('tenant', 'admin', [person('low')], IN_SHOP);
    const space = await start([], { namespaces: ['shop'], cluster: 'another-uid' });
    space.write({ 'p.yaml': yaml(policy('p', 'user:ann', 'view:namespace:shop')) });
    space.backend.kubeconfig({ token: 'low-token' });
    expect(await space.run('apply --yes')).toMatchObject({
      code: 1,
      all: expect.stringContaining('cannot be checked'),
    });
    const namespace = 'kube-system';
    await create('roles', { metadata: { name: 'uid', namespace }, rules: [rule(['get'], [''], ['namespaces'])] });
    await bind('uid', 'role/uid', [person('low')], { namespace });
    await settle();
    expect(await space.run('apply --yes')).toMatchObject({ code: 1, all: expect.stringContaining('another cluster') });
    expect(await subjectsIn('shop')).toEqual({ tenant: ['low'] });
    const { uid } = (await list('namespaces')).find(({ metadata }) => metadata.name === namespace).metadata;
    expect((await space.configure({ namespaces: ['shop'], cluster: uid }).run('apply --yes')).code).toBe(0);
  });

  it.each(['zoë', 'zoë李'])('reads and writes as %s', async (name) => {
    const space = await start([policy('p', 'user:ann', 'view:namespace:shop')]);
    await bind('zoe', 'cluster-admin', [person(name)]);
    await settle();
    space.backend.kubeconfig({ token: 'root-token', as: name });
    expect(await space.run('apply --yes')).toMatchObject({ code: 0 });
  });

  it('serves a tenant who is an admin of one namespace and nothing else', async () => {
    await bind('tenant', 'admin', [person('low')], IN_SHOP);
    const space = await start([], { namespaces: ['shop'] });
    space
      .write({ 'p.yaml': yaml(policy('p', 'user:ann', 'view:namespace:*')) })
      .backend.kubeconfig({ token: 'low-token' });
    expect(await space.run('apply --yes')).toMatchObject({ code: 0, all: expect.stringContaining('not known') });
    expect(await subjectsIn('shop')).toEqual({ tenant: ['low'], 'rbac:default:clusterrole:view': ['ann'] });
    expect(await subjectsIn('blog')).toEqual({});
  });

  it('revokes for a tenant past a namespace that it cannot read, and proves a leaver out only once that is off the list', async () => {
    await bind('tenant', 'admin', [person('low')], IN_SHOP);
    await bind('old', 'view', [person('ann')], { ...IN_SHOP, labels: OURS });
    const space = await start([], { namespaces: ['shop', 'deleted'] });
    const leaver = document('Person', 'ann', { accounts: { default: 'ann' }, left: '2020-01-01' });
    space
      .write({ 'p.yaml': yaml(leaver, policy('p', 'user:bob', 'view:namespace:shop')) })
      .backend.kubeconfig({ token: 'low-token' });
    const applied = await space.run('apply --only expired --yes');
    expect(applied).toMatchObject({ code: 0, all: expect.stringContaining('take a deleted one out') });
    // The tenant cannot tell, and whoever drops a live namespace from the list leaves its bindings behind.
    expect(applied.all).not.toContain('does not exist');
    expect([await subjectsIn('shop'), (await space.json('verify person:ann')).json.partlyRead]).toEqual([
      { tenant: ['low'] },
      ['default'],
    ]);
    expect(await space.configure({ namespaces: ['shop'] }).run('verify person:ann')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('holds nothing in the managed part of default'),
    });
  });

  it('reviews a namespace as who-can answers, and raises no alarm for a workload', async () => {
    const space = await start([document('Person', 'ann', { accounts: { default: 'ann' } })]);
    await bind('ann', 'admin', [person('ann')], IN_SHOP);
    await bind('bot', 'view', [{ kind: 'ServiceAccount', namespace: 'ci', name: 'bot' }], IN_SHOP);
    for (const resource of ['namespace:shop', 'namespace:blog']) {
      const { members, unlistedTeams } = (await space.json(`who-can any:*.* ${resource} --remote`)).json;
      const { rows, resources, nobodys } = (await space.json(`report --remote --resource ${resource}`)).json;
      const listed = new Set(rows.map(({ member }) => member));
      expect(listed).toEqual(new Set([...members, ...unlistedTeams].map(({ member }) => member)));
      expect([resources[0].admins.includes('user:ann'), nobodys]).toEqual([resource === 'namespace:shop', []]);
    }
  });

  it('refuses a grant that breaks "cannot any:*.*", which what everyone holds does not break', async () => {
    const test = document('AccessTest', 't', {
      expect: [{ member: 'user:ann', cannot: 'any:*.*', resource: 'namespace:shop' }],
    });
    const space = await start([test]);
    expect((await space.run('test --remote')).code).toBe(0);
    space.declare(test, policy('p', 'user:ann', 'edit:namespace:shop'));
    expect((await space.json('plan')).refused).toEqual(['AccessTestFailed']);
    await bind('editors', 'edit', [person('bob')], IN_SHOP);
    expect((await space.run('who-can any:* namespace:shop --remote')).stdout).toContain('user:bob');
  });

  it("gives the server's own verdict on random roles, bindings and questions", async () => {
    const some = (...values) => fc.subarray(values, { minLength: 1, maxLength: 2 });
    const one = fc.constantFrom;
    const anyRule = fc.record({
      verbs: some('get', 'update', 'create', '*'),
      apiGroups: some('', 'apps', '*'),
      resources: some('pods', 'pods/exec', 'secrets', 'deployments', 'deployments/scale', '*/scale', 'pods/*', '*'),
      resourceNames: one(undefined, undefined, ['one'], ['*']),
    });
    const subjects = some(
      person('ann'),
      person('Ann'),
      person('system:serviceaccount:ci:bot'),
      { kind: 'ServiceAccount', namespace: 'ci', name: 'bot' },
      ...['devs', 'system:serviceaccounts:ci'].map((name) => ({ kind: 'Group', name })),
    );
    const binding = fc.tuple(
      fc.array(anyRule, { minLength: 1, maxLength: 2 }),
      subjects,
      one(undefined, 'shop', 'blog', 'shop'),
    );
    for (const [index, [rules, who, namespace]] of fc.sample(binding, { seed: 14, numRuns: 10 }).entries()) {
      await create('clusterroles', { metadata: { name: `r${index}` }, rules });
      await bind(`b${index}`, `r${index}`, who, { namespace });
    }
    const space = await start([]);
    const question = fc.tuple(
      one(['ann'], ['Ann'], ['bob', 'devs'], ['system:serviceaccount:ci:bot']),
      one('get', 'update', 'create', '*'),
      one(
        ['pods'],
        ['pods', '', 'exec'],
        ['secrets'],
        ['deployments', 'apps'],
        ['deployments', 'apps', 'scale'],
        ['*'],
      ),
      one(undefined, 'shop', 'blog'),
      one(undefined, 'one'),
    );
    const verdicts = new Set();
    for (const asked of fc.sample(question, { seed: 14, numRuns: 80 })) {
      const [[user, ...groups], verb, [resource, group, subresource], namespace, name] = asked;
      const assigned = user.includes(':') ? ['system:serviceaccounts', 'system:serviceaccounts:ci'] : [];
      const allowed = await may(user, { verb, resource, group, subresource, namespace, name }, [
        ...groups,
        ...assigned,
      ]);
      const line = [
        `can user:${user} ${verb}:${resource}${group ? `.${group}` : ''}${subresource ? `/${subresource}` : ''}`,
        ...[namespace && `namespace:${namespace}`, name && `--name ${name}`, groups[0] && `--group ${groups[0]}`],
      ]
        .filter(Boolean)
        .join(' ');
      expect([line, (await space.run(`${line} --remote`)).code]).toEqual([line, allowed ? 0 : 2]);
      verdicts.add(allowed);
    }
    expect(verdicts.size).toBe(2);
  });
});
