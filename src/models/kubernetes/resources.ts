import { lazy, memoize } from '../../core/collections';
import type { ApiResource } from '../../core/snapshot';
import { cut, isUrl, parseAction } from './actions';

/** For when discovery cannot be read: the usual resources of each group, with their short names. A ! marks the cluster-wide. */
const USUAL: Record<string, string> = {
  '': `configmaps,cm endpoints,ep events,ev limitranges,limits !namespaces,ns !nodes,no persistentvolumeclaims,pvc
    !persistentvolumes,pv pods,po replicationcontrollers,rc resourcequotas,quota secrets serviceaccounts,sa services,svc`,
  apps: 'daemonsets,ds deployments,deploy replicasets,rs statefulsets,sts',
  autoscaling: 'horizontalpodautoscalers,hpa',
  batch: 'cronjobs,cj jobs',
  policy: 'poddisruptionbudgets,pdb',
  'admissionregistration.k8s.io': '!mutatingwebhookconfigurations !validatingwebhookconfigurations',
  'apiextensions.k8s.io': '!customresourcedefinitions,crd,crds',
  'apiregistration.k8s.io': '!apiservices',
  'certificates.k8s.io': '!certificatesigningrequests,csr',
  'networking.k8s.io': '!ingressclasses ingresses,ing networkpolicies,netpol',
  'rbac.authorization.k8s.io': '!clusterrolebindings !clusterroles rolebindings roles',
  'scheduling.k8s.io': '!priorityclasses,pc',
  'storage.k8s.io': '!csidrivers !csinodes !storageclasses,sc !volumeattachments',
};

/** Rules name these, and discovery does not list them. */
const UNLISTED = {
  '': '!users !groups',
  'authentication.k8s.io': '!uids !userextras',
  'certificates.k8s.io': '!signers',
};

const singularOf = (plural: string) => plural.replace(/ies$/, 'y').replace(/(?<=ss)es$|s$/, '');

const parseTable = (table: Record<string, string>): ApiResource[] =>
  Object.entries(table).flatMap(([group, entries]) =>
    entries.split(/\s+/).map((entry) => {
      const [name = '', ...shortNames] = entry.replace('!', '').split(',');
      return { name, group, namespaced: !entry.startsWith('!'), singular: singularOf(name), shortNames };
    }),
  );

const [usual, unlisted] = [lazy(() => parseTable(USUAL)), lazy(() => parseTable(UNLISTED))];

/** The resources that names are resolved against, in the order in which kubectl prefers them. */
export const knownResources = (discovered: ApiResource[] | undefined): ApiResource[] => [
  ...(discovered ?? usual()),
  ...unlisted(),
];

export const fullName = ({ name, group }: Pick<ApiResource, 'name' | 'group'>): string =>
  group ? `${name}.${group}` : name;

/** What kubectl takes a name for: the plural, singular or short name, then a group, with a version or cut short. */
export function findResource(known: ApiResource[], name: string, group: string | undefined): ApiResource | undefined {
  const named = [
    ...known.filter((resource) => resource.name === name || resource.singular === name),
    ...known.filter(({ shortNames }) => shortNames?.includes(name)),
  ];
  if (group === undefined) return named[0];
  const groups = [group, group.replace(/^v\d+((alpha|beta)\d+)?(\.|$)/, '')];
  return (
    named.find((resource) => groups.includes(resource.group)) ??
    named.find((resource) => groups.some((start) => start && resource.group.startsWith(`${start}.`)))
  );
}

/** The server asks about these within the namespace of whatever they are used for. */
const LOCAL_VERBS = ['bind', 'use'];

/** A request for one namespace counts as made inside it. */
const ON_ONE_NAMESPACE = ['get', 'update', 'patch', 'delete', '*', 'any'];

/** Tells whether a binding in a namespace can give a permission. Nodes, URLs and the like are in none. */
export function reachFromNamespace(discovered: ApiResource[] | undefined): (permission: string, at: string) => boolean {
  const wide = new Set(
    knownResources(discovered).flatMap((resource) => (resource.namespaced ? [] : fullName(resource))),
  );
  const reachOf = memoize((permission: string): boolean | string => {
    const action = parseAction(permission);
    const kind = fullName({ name: cut(action.resource, '/')[0], group: action.group });
    if (kind !== 'namespaces') return !isUrl(action) && (!wide.has(kind) || LOCAL_VERBS.includes(action.verb));
    return ON_ONE_NAMESPACE.includes(action.verb) && (action.name === undefined || `namespace:${action.name}`);
  });
  return (permission, at) => reachOf(permission) === true || reachOf(permission) === at;
}
