import { isRecord } from '../../core/collections';
import { fail } from '../../core/diagnostic';
import type { Client, Reply } from '../../io/http/client';
import { objectLabel } from '../../models/kubernetes/objects';
import { route } from '../rest';
import { collectionOf, isBindingObject, RBAC_GROUP, RENEW, type BindingObject, type Subject } from './api';

/** What became of one object. `subjects` are those at fault, where the server's refusal is not about all of them alike. */
export type Saved =
  | { status: 'done'; object?: BindingObject }
  | { status: 'stale' }
  | { status: 'unknown'; reason: string }
  | { status: 'rejected'; reason: string; subjects: Subject[] | 'all' | 'some' };

interface Details {
  kind?: string;
  name?: string;
  causes?: { field?: string }[];
}

const detailsOf = ({ json }: Reply): Details => (isRecord(json) && isRecord(json.details) ? json.details : {});

/** The server's words, or those for an escalation, which it gives as a long list of rules. */
export function whyRefused(client: Client, reply: Reply, toEscalate: string): string {
  const reason = client.explain(reply);
  if (reply.status === 401) fail('ProviderError', reason, undefined, RENEW);
  return reason.includes('not currently held')
    ? `the cluster refuses this as an escalation: the caller must ${toEscalate} (${reply.route})`
    : reason;
}

function refusal(client: Client, reply: Reply, next: BindingObject, existed: boolean): Saved {
  const [{ kind, name }, details] = [next.roleRef, detailsOf(reply)];
  // The server cannot find the role to check for escalation, and says so as if the binding were missing.
  if (
    reply.status === 404 &&
    details.name === name &&
    details.kind !== 'namespaces' &&
    !reply.route.startsWith('DELETE')
  ) {
    const way = existed ? `take out all its subjects, restore the role, or give` : 'create the role, or give';
    const reason = `the ${kind} ${name} does not exist, so the cluster refuses to write ${objectLabel(next.metadata)}; ${way} the caller "bind" on it`;
    return { status: 'rejected', reason, subjects: 'all' };
  }
  if (reply.status === 409 || (reply.status === 404 && existed)) return { status: 'stale' };
  const reason = whyRefused(client, reply, `hold all that the ${kind} ${name} gives, or have the verb "bind" on it`);
  const invalid = (details.causes ?? []).flatMap(
    ({ field = '' }) => next.subjects![Number(/^subjects\[(\d+)\]/.exec(field)?.[1])] ?? [],
  );
  // An admission policy may object to one subject, and does not say which.
  const isAboutCaller = reply.status === 404 || /an escalation|cannot \w+ resource|being terminated/.test(reason);
  return { status: 'rejected', reason, subjects: invalid.length > 0 ? invalid : isAboutCaller ? 'all' : 'some' };
}

async function send(client: Client, method: string, next: BindingObject): Promise<Saved> {
  const { name, namespace, resourceVersion } = next.metadata;
  const kind = namespace ? 'RoleBinding' : 'ClusterRoleBinding';
  const reply = await client.write(
    method,
    collectionOf(namespace) + (method === 'POST' ? '' : route`/${name}`),
    method === 'DELETE' ? { preconditions: { resourceVersion } } : { ...next, apiVersion: `${RBAC_GROUP}/v1`, kind },
  );
  if ('unknown' in reply) return { status: 'unknown', reason: reply.unknown };
  if (reply.status >= 300) return refusal(client, reply, next, method !== 'POST');
  if (isBindingObject(reply.json)) return { status: 'done', object: reply.json };
  return method === 'DELETE' ? { status: 'done' } : { status: 'unknown', reason: 'the reply to a write was malformed' };
}

/** Creates, replaces or, when no subject is left, deletes an object. Each write carries the version that was read. */
export async function save(client: Client, next: BindingObject): Promise<Saved> {
  if (next.subjects!.length > 0) return send(client, next.metadata.resourceVersion ? 'PUT' : 'POST', next);
  const deleted = await send(client, 'DELETE', next);
  if (deleted.status !== 'done') return deleted;
  // A finalizer keeps the object, and it goes on granting until it is emptied.
  const kept = deleted.object?.metadata.deletionTimestamp ? deleted.object : undefined;
  return kept ? send(client, 'PUT', { ...kept, subjects: [] }) : { status: 'done' };
}
