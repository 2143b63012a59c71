import { fail, Failure } from '../../core/diagnostic';
import { some } from '../../core/text';
import type { Client } from '../../io/http/client';
import { route } from '../rest';
import {
  collectionOf,
  Forbidden,
  getNamespace,
  isBindingObject,
  list,
  RBAC,
  type BindingObject,
  type KubeObject,
  type Namespace,
  type RoleObject,
} from './api';
import { inTurns, type Keys } from './settings';

/** The objects that say who may do what. What is absent could not be read. */
export interface Cluster {
  /** One that the caller may not get has only its name. */
  namespaces: (Namespace & { hidden?: boolean })[];
  bindings: BindingObject[];
  clusterRoles?: RoleObject[];
  roles: RoleObject[];
  serviceAccounts?: KubeObject[];
  /** The listed namespaces that could not be read, and so may or may not exist. */
  refused: string[];
  warnings: string[];
}

const HOME = 'kube-system';
const CLUSTER_WIDE =
  'planning needs "list" on namespaces and on the four RBAC kinds, cluster-wide; without that, set "namespaces"';
const IN_EACH = 'planning needs "list" on roles and rolebindings in each of "namespaces"';

/** Gives nothing in place of a failure of this kind. */
const unless =
  (kind: typeof Failure) =>
  (cause: unknown): undefined => {
    if (!(cause instanceof kind)) throw cause;
  };

const homeAmong = (namespaces: Namespace[]) => namespaces.find(({ metadata }) => metadata.name === HOME);

function checkCluster({ address }: Client, expected: string | undefined, home: Namespace | undefined): void {
  const found = home?.metadata.uid;
  if (expected === undefined || expected === found) return;
  const message = `${address} is another cluster: its kube-system has the UID ${found ?? '(none)'}, and "cluster" says ${expected}`;
  fail(
    'ProviderError',
    message,
    undefined,
    'choose the right context; or, if the cluster was made anew, update "cluster"',
  );
}

/** A caller who may plan can list namespaces, and may not be allowed to get one. */
async function findHome(client: Client): Promise<Namespace | undefined> {
  const got = await getNamespace(client, HOME);
  if (got === 'forbidden') return homeAmong(await list(client, '/api/v1/namespaces', CLUSTER_WIDE));
  return got === 'missing' ? undefined : got;
}

export async function readUid(client: Client): Promise<string> {
  return (await findHome(client))?.metadata.uid ?? fail('ProviderError', `${client.address} has no namespace ${HOME}`);
}

export const readClusterBindings = (client: Client): Promise<BindingObject[]> =>
  list(client, collectionOf(undefined), CLUSTER_WIDE, isBindingObject);

async function readWhole(client: Client, { cluster }: Keys): Promise<Cluster> {
  // Alone, so that a bad credential is one error and the wrong cluster is read no further.
  const namespaces = await list<Namespace>(client, '/api/v1/namespaces', CLUSTER_WIDE);
  checkCluster(client, cluster, homeAmong(namespaces));
  const [above, inside, clusterRoles, roles, serviceAccounts] = await Promise.all([
    readClusterBindings(client),
    list<BindingObject>(client, `${RBAC}/rolebindings`, CLUSTER_WIDE, isBindingObject),
    list<RoleObject>(client, `${RBAC}/clusterroles`, CLUSTER_WIDE),
    list<RoleObject>(client, `${RBAC}/roles`, CLUSTER_WIDE),
    list(client, '/api/v1/serviceaccounts', CLUSTER_WIDE).catch(unless(Failure)),
  ]);
  const warnings = serviceAccounts
    ? []
    : ['the caller cannot list serviceaccounts, so one that does not exist may be counted as an admin'];
  return { namespaces, bindings: [...above, ...inside], clusterRoles, roles, serviceAccounts, refused: [], warnings };
}

async function readNamespace(client: Client, name: string) {
  const found = await getNamespace(client, name);
  if (found === 'missing') return [];
  return {
    namespace: found === 'forbidden' ? { metadata: { name }, hidden: true } : found,
    bindings: await list<BindingObject>(client, collectionOf(name), IN_EACH, isBindingObject),
    roles: await list<RoleObject>(client, RBAC + route`/namespaces/${name}/roles`, IN_EACH),
    serviceAccounts: await list(client, route`/api/v1/namespaces/${name}/serviceaccounts`, IN_EACH).catch(
      unless(Failure),
    ),
  };
}

/** To a tenant, a namespace that was deleted is one that is forbidden. That must not stop a revoke in the others. */
async function readNamespaces(client: Client, names: string[]) {
  const results = await inTurns(names, (name) =>
    readNamespace(client, name).catch((cause: unknown) => {
      if (!(cause instanceof Forbidden)) throw cause;
      return cause;
    }),
  );
  const refused = names.filter((_, at) => results[at] instanceof Forbidden);
  if (refused.length === names.length) throw results[0] as Forbidden;
  return { parts: results.flatMap((result) => (result instanceof Forbidden ? [] : result)), refused };
}

/** A cluster that cannot be told from another is not taken for the right one. */
async function confirmCluster(client: Client, expected: string): Promise<void> {
  const home = await findHome(client).catch((cause: unknown) => {
    if (!(cause instanceof Forbidden)) throw cause;
    const message = `"cluster" cannot be checked, since the caller cannot get the namespace ${HOME} at ${client.address}`;
    const hint = `give the caller "get" on it, for which a RoleBinding in ${HOME} is enough; or delete "cluster"`;
    return fail('ProviderError', message, undefined, hint);
  });
  checkCluster(client, expected, home);
}

async function readSome(client: Client, { cluster }: Keys, names: string[]): Promise<Cluster> {
  if (cluster !== undefined) await confirmCluster(client, cluster);
  const clusterRoles = await list<RoleObject>(client, `${RBAC}/clusterroles`, IN_EACH).catch(unless(Forbidden));
  const { parts, refused } = await readNamespaces(client, [...new Set(names)]);
  const hasAccounts = parts.every(({ serviceAccounts }) => serviceAccounts);
  return {
    namespaces: parts.map(({ namespace }) => namespace),
    bindings: parts.flatMap(({ bindings }) => bindings),
    clusterRoles,
    roles: parts.flatMap(({ roles }) => roles),
    serviceAccounts: hasAccounts ? parts.flatMap(({ serviceAccounts }) => serviceAccounts!) : undefined,
    refused,
    warnings: [
      refused.length > 0 &&
        `the caller cannot list the bindings in ${some(refused)}, so nothing is changed there; take a deleted one out of "namespaces"`,
      'only what is under "namespaces" was read, so access from ClusterRoleBindings and in other namespaces is not known',
      !clusterRoles && 'the caller cannot list clusterroles, so it is not known which exist or what they allow',
      !hasAccounts && 'the caller cannot list serviceaccounts, so a misspelt one is not caught',
    ].filter((text) => text !== false),
  };
}

export const readCluster = (client: Client, keys: Keys): Promise<Cluster> =>
  keys.namespaces ? readSome(client, keys, keys.namespaces) : readWhole(client, keys);
