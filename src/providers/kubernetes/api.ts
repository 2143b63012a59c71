import { isRecord } from '../../core/collections';
import { error, fail, Failure } from '../../core/diagnostic';
import { pageGuard, type Client, type Reply } from '../../io/http/client';
import type { ApiRule } from '../../models/kubernetes/rules';
import { route } from '../rest';

export const RBAC_GROUP = 'rbac.authorization.k8s.io';
export const RBAC = `/apis/${RBAC_GROUP}/v1`;
export const RENEW = 'renew the credential in the kubeconfig';

export interface KubeObject {
  metadata: {
    name: string;
    namespace?: string;
    uid?: string;
    resourceVersion?: string;
    labels?: Record<string, string>;
    annotations?: Record<string, string>;
    ownerReferences?: unknown[];
    deletionTimestamp?: string;
  };
}

export interface Subject {
  kind: string;
  name: string;
  namespace?: string;
  apiGroup?: string;
}

export interface BindingObject extends KubeObject {
  roleRef: { apiGroup?: string; kind: string; name: string };
  /** Absent when empty. */
  subjects?: Subject[] | null;
}

export interface LabelSelector {
  matchLabels?: Record<string, string> | null;
  matchExpressions?: { key: string; operator: string; values?: string[] | null }[] | null;
}

export interface RoleObject extends KubeObject {
  rules?: ApiRule[] | null;
  aggregationRule?: { clusterRoleSelectors?: LabelSelector[] | null } | null;
}

export interface Namespace extends KubeObject {
  status?: { phase?: string };
}

const PAGE_SIZE = 500;
const MOST_RESTARTS = 3;

const isNamed = (item: unknown): item is KubeObject =>
  isRecord(item) && isRecord(item.metadata) && typeof item.metadata.name === 'string';

export function isBindingObject(item: unknown): item is BindingObject {
  if (!isNamed(item)) return false;
  const { roleRef, subjects } = item as Partial<BindingObject>;
  const isReference = (value: unknown) =>
    isRecord(value) && typeof value.kind === 'string' && typeof value.name === 'string';
  return isReference(roleRef) && Array.isArray(subjects ?? []) && (subjects ?? []).every(isReference);
}

/** A list that the caller may not read. */
export class Forbidden extends Failure {}

function refuse(client: Client, reply: Reply, needs: string): never {
  const hint = reply.status === 401 ? RENEW : needs;
  const diagnostics = [error('ProviderError', client.explain(reply), undefined, hint)];
  throw reply.status === 403 ? new Forbidden(diagnostics) : new Failure(diagnostics);
}

/** All of a list. A continuation that has expired (410) starts it again. `needs` is the hint for a refusal. */
export async function list<T extends KubeObject>(
  client: Client,
  path: string,
  needs: string,
  isSound: (item: unknown) => boolean = isNamed,
): Promise<T[]> {
  for (let restarts = 0; ; restarts++) {
    const items: T[] = [];
    const checkCursor = pageGuard(client.address);
    for (let cursor: string | undefined; ;) {
      const reply = await client.read(
        'GET',
        `${path}?limit=${PAGE_SIZE}${cursor ? `&continue=${encodeURIComponent(cursor)}` : ''}`,
      );
      if (reply.status === 410 && restarts < MOST_RESTARTS) break;
      if (reply.status !== 200) refuse(client, reply, needs);
      const page = isRecord(reply.json) ? reply.json : {};
      const found = page.items === null ? [] : page.items;
      if (!Array.isArray(found) || !found.every(isSound))
        return fail(
          'ProviderError',
          `${client.address} sent a malformed page of ${path}`,
          undefined,
          'check the server in the kubeconfig',
        );
      items.push(...(found as T[]));
      if (!(cursor = checkCursor((page.metadata as { continue?: string } | undefined)?.continue))) return items;
    }
  }
}

/** One namespace, or why it could not be had. */
export async function getNamespace(client: Client, name: string): Promise<Namespace | 'missing' | 'forbidden'> {
  const reply = await client.read('GET', route`/api/v1/namespaces/${name}`);
  if (reply.status === 200 && isNamed(reply.json)) return reply.json;
  if (reply.status === 403 || reply.status === 404) return reply.status === 403 ? 'forbidden' : 'missing';
  return refuse(client, reply, 'check the server in the kubeconfig');
}

export const collectionOf = (namespace: string | undefined): string =>
  namespace ? RBAC + route`/namespaces/${namespace}/rolebindings` : `${RBAC}/clusterrolebindings`;

/** Who the caller is. The request stores nothing, so planning may make it. */
export async function whoAmI(client: Client): Promise<{ username?: string; groups?: string[] } | undefined> {
  const reply = await client.read('POST', '/apis/authentication.k8s.io/v1/selfsubjectreviews', {
    apiVersion: 'authentication.k8s.io/v1',
    kind: 'SelfSubjectReview',
  });
  return reply.status < 300
    ? (reply.json as { status?: { userInfo?: object } } | undefined)?.status?.userInfo
    : undefined;
}
