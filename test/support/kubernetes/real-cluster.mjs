import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, afterEach, beforeAll } from 'vitest';
import { workspace } from '../cli.mjs';
import { startApiServer } from './api-server.mjs';
import { kubeconfigFor, OURS, person, RBAC, repositoryOn } from './cluster.mjs';

const RBAC_KINDS = ['clusterrolebindings', 'rolebindings', 'clusterroles', 'roles'];
const NAMESPACES = { shop: { tier: 'web' }, blog: { tier: 'web' }, ci: {} };

export const pathOf = (kind, namespace, name) =>
  [
    RBAC_KINDS.includes(kind) ? `/apis/${RBAC}/v1` : '/api/v1',
    namespace && `namespaces/${namespace}`,
    kind,
    name && encodeURIComponent(name),
  ]
    .filter(Boolean)
    .join('/');

/** One real API server for the tests of a file. Each test finds the RBAC objects as the server made them. */
export function realCluster() {
  let server;

  async function must(...request) {
    const { status, body } = await server.call('master', ...request);
    if (status >= 300) throw new Error(`${request[0]} ${request[1]}: ${body.message}`);
    return body;
  }
  const list = async (kind, namespace) => (await must('GET', pathOf(kind, namespace))).items;
  const create = (kind, object) => must('POST', pathOf(kind, object.metadata.namespace), object);
  const remove = (kind, { name, namespace }) => must('DELETE', pathOf(kind, namespace, name));
  const bind = (name, role, subjects, { namespace, ...more } = {}) =>
    create(namespace ? 'rolebindings' : 'clusterrolebindings', {
      metadata: { name, namespace, ...more },
      roleRef: {
        apiGroup: RBAC[0],
        kind: role.startsWith('role/') ? 'Role' : 'ClusterRole',
        name: role.split('/').at(-1),
      },
      subjects,
    });

  /** The server's own verdict. */
  async function may(user, resourceAttributes, groups = []) {
    const spec = { user, groups: [...groups, 'system:authenticated'], resourceAttributes };
    return (await must('POST', '/apis/authorization.k8s.io/v1/subjectaccessreviews', { spec })).status.allowed;
  }

  /** The authorizer works from a cache, so this waits until it has seen every role and binding written so far. */
  async function settle() {
    const [name, rules] = [
      `mark-${process.hrtime.bigint()}`,
      [{ apiGroups: [''], resources: ['marks'], verbs: ['get'] }],
    ];
    await create('clusterroles', { metadata: { name }, rules });
    await create('roles', { metadata: { name, namespace: 'default' }, rules });
    await bind(name, name, [person(`${name}-a`)]);
    await bind(name, `role/${name}`, [person(`${name}-b`)], { namespace: 'default' });
    for (const user of [`${name}-a`, `${name}-b`])
      while (!(await may(user, { verb: 'get', resource: 'marks', namespace: 'default' }))) await sleep(10);
    for (const kind of RBAC_KINDS) await remove(kind, { name, namespace: kind.startsWith('role') && 'default' });
  }

  /** Fills in view, edit and admin, as the controller that does not run here would. */
  async function aggregate() {
    for (const name of ['view', 'edit', 'admin']) {
      const roles = await list('clusterroles');
      const parts = roles.filter(({ metadata }) => metadata.labels?.[`${RBAC}/aggregate-to-${name}`]);
      const role = roles.find(({ metadata }) => metadata.name === name);
      await must('PUT', pathOf('clusterroles', undefined, name), {
        ...role,
        rules: parts.flatMap(({ rules }) => rules),
      });
    }
  }

  beforeAll(async () => {
    const names = ['root', 'low'];
    server = await startApiServer(
      Object.fromEntries(names.map((name) => [`${name}-token`, { username: name, groups: [] }])),
    );
    await aggregate();
    for (const [name, labels] of Object.entries(NAMESPACES)) await create('namespaces', { metadata: { name, labels } });
    await create('serviceaccounts', { metadata: { name: 'bot', namespace: 'ci' } });
  });
  afterAll(() => server?.stop());
  afterEach(async () => {
    for (const kind of RBAC_KINDS)
      for (const object of await list(kind)) {
        const { labels, finalizers, deletionTimestamp, namespace, name } = object.metadata;
        if (labels?.['kubernetes.io/bootstrapping']) continue;
        if (finalizers)
          await must('PUT', pathOf(kind, namespace, name), {
            ...object,
            metadata: { ...object.metadata, finalizers: [] },
          });
        if (!deletionTimestamp) await remove(kind, object.metadata);
      }
  });

  /** A repository with these documents, whose caller `root` is an admin. */
  async function start(documents, keys) {
    await bind('admins', 'cluster-admin', [person('root')], { labels: OURS });
    await settle();
    return repositoryOn({ kubeconfig: kubeconfigFor(workspace(), server.url, server.ca) }, documents, keys);
  }

  return { list, create, remove, bind, may, settle, start };
}
