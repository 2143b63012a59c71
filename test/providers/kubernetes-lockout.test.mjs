import { describe, expect, it } from 'vitest';
import { document, policy, yaml } from '../support/documents.mjs';
import { person, RBAC, rule } from '../support/kubernetes/cluster.mjs';
import { hasApiServer } from '../support/kubernetes/programs.mjs';
import { realCluster } from '../support/kubernetes/real-cluster.mjs';

const LISTS = rule(['list'], ['', ...RBAC], ['*']);
const WRITES = rule(['create', 'update', 'delete'], RBAC, ['rolebindings', 'clusterrolebindings']);
const SECRETS = rule(['get'], [''], ['secrets']);
const role = (name, ...rules) => document('Role', name, { rules });
const low = (...grants) => policy('low', 'user:low', grants);

describe.skipIf(!hasApiServer())('SelfLockout, with a real API server as the judge', () => {
  const { list, create, bind, settle, start } = realCluster();

  async function asLow(space) {
    await settle();
    space.backend.kubeconfig({ token: 'low-token' });
    return space;
  }

  /** An admin applies the documents, and `low` is the caller from then on. */
  async function applied(...documents) {
    const space = await start(documents);
    expect(await space.run('apply --yes')).toMatchObject({ code: 0 });
    return asLow(space);
  }

  const APPLIER = role('applier', LISTS, WRITES);
  const editors = (...names) => policy('editors', names, 'edit:namespace:shop');

  it('refuses to take a role that the caller binds by holding it, since the next offboarding would fail', async () => {
    const space = await applied(APPLIER, low('applier:cluster'), editors('user:low', 'user:ann', 'user:bob'));
    space.declare(APPLIER, low('applier:cluster'), editors('user:ann', 'user:bob'));
    expect((await space.json('plan')).json.refusals).toMatchObject([
      { code: 'SelfLockout', hint: expect.stringMatching(/^grant them edit:namespace:shop/) },
    ]);
    expect((await space.run('apply --yes --allow self-lockout')).code).toBe(0);
    await settle();
    space.declare(APPLIER, low('applier:cluster'), editors('user:ann'));
    expect(await space.run('apply --yes')).toMatchObject({ code: 4, all: expect.stringContaining('escalation') });
  });

  it.each([
    ['a wider role', ['admin:namespace:shop'], []],
    ['the role on the cluster', ['edit:cluster'], []],
    ['bind on it', [], [rule(['bind'], RBAC, ['clusterroles'], { resourceNames: ['edit'] })]],
  ])('lets it go where the caller keeps %s', async (_, grants, rules) => {
    const kept = [role('applier', LISTS, WRITES, ...rules), low('applier:cluster', ...grants)];
    const space = await applied(...kept, editors('user:low', 'user:ann', 'user:bob'));
    for (const staying of [['user:ann', 'user:bob'], ['user:ann']]) {
      expect(await space.declare(...kept, editors(...staying)).run('apply --yes')).toMatchObject({ code: 0 });
      await settle();
    }
  });

  it('lets it go where nobody else holds it, and not where a narrower role rests on it', async () => {
    const space = await applied(APPLIER, low('applier:cluster'), editors('user:low'));
    expect((await space.declare(APPLIER, low('applier:cluster')).json('plan')).refused).toEqual([]);
    space.declare(APPLIER, low('applier:cluster'), policy('p', 'user:ann', 'view:namespace:shop'));
    expect((await space.json('plan')).refused).toEqual(['SelfLockout']);
  });

  it('holds such a revoke under --only expired, and makes the others', async () => {
    const space = await applied(APPLIER, low('applier:cluster'), editors('user:low', 'user:ann', 'user:bob'));
    const ended = policy('ended', ['user:low', 'user:bob'], 'edit:namespace:shop', { expires: '2026-01-01' });
    space.declare(APPLIER, low('applier:cluster'), editors('user:ann'), ended);
    expect((await space.json('apply --yes --only expired')).json.changes).toMatchObject([
      { member: 'user:bob', outcome: 'applied' },
      { member: 'user:low', outcome: 'held' },
    ]);
  });

  it('knows what the default roles include, for a tenant who cannot read them', async () => {
    await create('clusterroles', { metadata: { name: 'addon' }, rules: [rule(['get'], ['example.com'], ['*'])] });
    await bind('tenant', 'admin', [person('low')], { namespace: 'shop' });
    const grants = ['edit:namespace:shop', 'addon:namespace:shop'];
    const ann = policy('ann', 'user:ann', grants);
    const space = (await applied(ann, low(...grants))).configure({ namespaces: ['shop'] });
    const keeping = async (grant) => (await space.write({ 'p.yaml': yaml(ann, low(grant)) }).json('plan')).refused;
    expect([await keeping(grants[1]), await keeping(grants[0])]).toEqual([[], ['SelfLockout']]);
  });

  const VERBS = ['create', 'update', 'escalate', 'bind'];
  const defining = (verbs) => role('applier', LISTS, WRITES, rule(verbs, RBAC, ['clusterroles']));

  it.each(VERBS)('refuses the edit of a Role that takes %s on clusterroles, and names that Role', async (verb) => {
    const space = await applied(defining(VERBS), low('applier:cluster'));
    space.declare(defining(VERBS.filter((other) => other !== verb)), low('applier:cluster'));
    expect((await space.json('plan')).json.refusals).toMatchObject([
      {
        message: expect.stringContaining(`lose ${verb}:clusterroles`),
        hint: expect.stringMatching(/^keep that in the Role applier/),
      },
    ]);
  });

  it('refuses to take what lets the caller write a Role without escalate', async () => {
    const roles = [defining(['create', 'update', 'bind']), role('reader', SECRETS)];
    const space = await applied(...roles, low('applier:cluster', 'reader:cluster'));
    expect((await space.declare(...roles, low('applier:cluster')).json('plan')).refused).toEqual(['SelfLockout']);
  });

  it('lets the right to write ClusterRoles go where there is no Role document', async () => {
    const definer = role('definer', rule(['create', 'update', 'escalate'], RBAC, ['clusterroles']));
    const space = await applied(APPLIER, definer, low('applier:cluster', 'definer:cluster'));
    expect((await space.declare(low('applier:cluster')).json('plan')).refused).toEqual([]);
  });

  it('when allowed, takes the right to write last', async () => {
    const roles = [role('a-writer', WRITES), role('b-reader', LISTS), role('c-other', SECRETS)];
    const space = await applied(...roles, low('a-writer:cluster', 'b-reader:cluster', 'c-other:cluster'));
    await space.declare(...roles).run('apply --yes --allow self-lockout');
    const subjects = (await list('clusterrolebindings')).flatMap(({ subjects = [] }) => subjects);
    expect(subjects.filter(({ name }) => name === 'low')).toEqual([]);
  });
});
