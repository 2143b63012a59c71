import { certificate } from '../certificates.mjs';
import { workspace } from '../cli.mjs';
import { policy, yaml } from '../documents.mjs';
import { listen } from '../http.mjs';
import { kubernetesStandIn } from './stand-in.mjs';

export const OURS = { 'app.kubernetes.io/managed-by': 'rbac', 'app.kubernetes.io/instance': 'default' };
export const ADMINS = policy('admins', 'user:root', 'cluster-admin:cluster');
export const RBAC = ['rbac.authorization.k8s.io'];
export const rule = (verbs, apiGroups, resources, more) => ({ verbs, apiGroups, resources, ...more });
const ROLES = {
  'cluster-admin': [rule(['*'], ['*'], ['*'])],
  view: [rule(['get', 'list'], [''], ['pods'])],
  edit: [
    rule(['*'], ['apps'], ['deployments']),
    rule(['get'], [''], ['secrets'], { resourceNames: ['one'] }),
    rule(['update'], ['*'], ['*/scale']),
  ],
  'system:core-reader': [rule(['get'], [''], ['*'])],
  planner: [rule(['list'], RBAC, ['*']), rule(['list'], [''], ['namespaces', 'serviceaccounts'])],
  binder: [
    rule(['create', 'update', 'delete'], RBAC, ['rolebindings']),
    rule(['bind'], RBAC, ['clusterroles'], { resourceNames: ['view'] }),
  ],
  aggregated: null,
};
export const person = (name) => ({ kind: 'User', name });

export const [tls, client] = [await certificate(), await certificate('root')];
export const base64 = (text) => Buffer.from(text).toString('base64');

/** Makes the function that writes a kubeconfig in `home`, and returns the variable that names it. `null` is no user. */
export const kubeconfigFor =
  (home, server, ca) =>
  (user = { token: 'root-token' }, connection = { 'certificate-authority-data': base64(ca) }) => {
    home.write({
      config: {
        'current-context': 'test',
        contexts: [{ name: 'test', context: { cluster: 'c', user: user ? 'u' : undefined } }],
        clusters: [{ name: 'c', cluster: { server, ...connection } }],
        users: [{ name: 'u', user }],
      },
    });
    return { KUBECONFIG: home.path('config') };
  };

/** A stand-in over TLS, with a few roles. The tokens `root-token`, `low-token` and `master-token` are known to it. */
export async function cluster({ pageSize = 3, intercept = (_, answer) => answer() } = {}) {
  const users = Object.fromEntries(
    ['root', 'low'].map((name) => [`${name}-token`, { username: name, groups: ['devs'] }]),
  );
  users['master-token'] = { username: 'master', groups: ['system:masters'] };
  const api = kubernetesStandIn({ users, pageSize });
  api.put('namespaces', { metadata: { name: 'kube-system', uid: 'the-uid' } });
  api.put('serviceaccounts', { metadata: { name: 'ci', namespace: 'shop' } });
  for (const name of ['shop', 'team-a', 'team-b', 'team-old'])
    api.put('namespaces', { metadata: { name }, status: { phase: name === 'team-old' ? 'Terminating' : 'Active' } });
  for (const [name, rules] of Object.entries(ROLES)) api.put('clusterroles', { metadata: { name }, rules });
  api.put('roles', { metadata: { name: 'local', namespace: 'shop' }, rules: [rule(['get'], [''], ['configmaps'])] });
  const bind = (name, role, subjects, { namespace, labels = OURS, ...more } = {}) =>
    api.put(namespace ? 'rolebindings' : 'clusterrolebindings', {
      metadata: { name, namespace, labels, ...more },
      roleRef: { kind: 'ClusterRole', name: role },
      subjects,
    });
  bind('cluster-admin', 'cluster-admin', [{ kind: 'Group', name: 'system:masters' }], { labels: {} });
  bind('admins', 'cluster-admin', [person('root')]);
  bind('planners', 'planner', [person('low')], { labels: { 'app.kubernetes.io/managed-by': 'Helm' } });

  const server = await listen((call) => intercept(call, () => api.handle(call)), {
    ...tls,
    ca: client.cert,
    requestCert: true,
    rejectUnauthorized: false,
  });
  const home = workspace();
  return {
    ...api,
    ...server,
    bind,
    home,
    kubeconfig: kubeconfigFor(home, server.url, tls.cert),
    writes: () => server.requests.filter(({ method, path }) => method !== 'GET' && !path.endsWith('reviews')),
  };
}

/** A repository with these documents, on a new stand-in. */
export const start = async (documents, options) => repositoryOn(await cluster(options), documents, options?.keys);

export function repositoryOn(backend, documents, keys) {
  const space = workspace({}, backend.kubeconfig());
  return Object.assign(space, {
    backend,
    configure: (keys, more) =>
      space.write({ 'rbac.yaml': yaml({ provider: { type: 'kubernetes', context: 'test', ...keys }, ...more }) }),
    declare: (...more) => space.write({ 'p.yaml': yaml(ADMINS, ...more) }),
  })
    .configure(keys)
    .declare(...documents);
}
