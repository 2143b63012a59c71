const resource = (name, singular, scope, shortNames, subresources = []) => ({
  resource: name,
  singularResource: singular,
  scope,
  shortNames,
  subresources: subresources.map((subresource) => ({ subresource })),
});

const GROUPS = {
  '': [
    resource('pods', 'pod', 'Namespaced', ['po'], ['exec', 'log']),
    resource('secrets', 'secret', 'Namespaced'),
    resource('configmaps', 'configmap', 'Namespaced', ['cm']),
    resource('services', 'service', 'Namespaced', ['svc']),
    resource('namespaces', 'namespace', 'Cluster', ['ns']),
    resource('nodes', 'node', 'Cluster', ['no'], ['proxy']),
  ],
  apps: [
    resource('deployments', 'deployment', 'Namespaced', ['deploy'], ['scale']),
    resource('statefulsets', 'statefulset', 'Namespaced', ['sts'], ['scale']),
  ],
  'example.com': [resource('gadgets', 'gadget', 'Cluster', ['gd'])],
};

const named = (path) => Object.keys(GROUPS).filter((name) => (name === '') === (path === '/api'));

const plain = (group) =>
  GROUPS[group].flatMap(({ resource: name, singularResource, scope, shortNames, subresources }) => [
    { name, singularName: singularResource, namespaced: scope === 'Namespaced', shortNames },
    ...subresources.map(({ subresource }) => ({ name: `${name}/${subresource}`, namespaced: scope === 'Namespaced' })),
  ]);

/** The reply of a discovery route, if the path is one: all in one where the client asks for that, else group by group. */
export function discovery(path, accept = '') {
  const [, group = path === '/api/v1' ? '' : undefined] = /^\/apis\/([^/]+)\/v1$/.exec(path) ?? [];
  if (group in GROUPS) return { kind: 'APIResourceList', resources: plain(group) };
  if (path !== '/api' && path !== '/apis') return undefined;
  if (accept.includes('as=APIGroupDiscoveryList')) {
    const versions = (name) => [{ version: 'v1', resources: GROUPS[name] }];
    const items = named(path).map((name) => ({ metadata: name ? { name } : {}, versions: versions(name) }));
    return { kind: 'APIGroupDiscoveryList', items };
  }
  const groups = named(path).map((name) => ({ name, preferredVersion: { groupVersion: `${name}/v1` } }));
  return path === '/api' ? { kind: 'APIVersions', versions: ['v1'] } : { kind: 'APIGroupList', groups };
}
