import type { Change } from '../../core/binding';
import { groupBy } from '../../core/collections';
import { fail } from '../../core/diagnostic';
import type { Client, Reply } from '../../io/http/client';
import { splitGrant } from '../../models/grants';
import type { Model } from '../../models/model';
import type { WriteResult } from '../provider';
import { isBindingObject, RBAC, RBAC_GROUP, type BindingObject } from './api';
import { grantOf, isOurs, labelsFor, memberOf, objectName, roleRefOf, subjectOf } from './mapping';

const collection = (namespace: string | undefined) =>
  namespace ? `${RBAC}/namespaces/${encodeURIComponent(namespace)}/rolebindings` : `${RBAC}/clusterrolebindings`;
const pathOf = ({ metadata }: BindingObject) =>
  `${collection(metadata.namespace)}/${encodeURIComponent(metadata.name)}`;
const typed = (object: BindingObject) => ({
  ...object,
  apiVersion: `${RBAC_GROUP}/v1`,
  kind: object.metadata.namespace ? 'RoleBinding' : 'ClusterRoleBinding',
});

/** Makes changes on the objects as they were read. Each write carries the version that was read, and keeps the new one. */
export function changeWriter(
  client: Client,
  objects: BindingObject[],
  instance: string,
  model: Model,
): (change: Change) => Promise<WriteResult> {
  const ours = groupBy(
    objects.filter((object) => isOurs(object, instance)),
    grantOf,
  );
  const paths = new Set(objects.map(pathOf));

  function refusal(reply: Reply, { roleRef }: BindingObject): WriteResult {
    const reason = client.explain(reply);
    if (reply.status === 401) fail('ProviderError', reason, undefined, 'renew the credential in the kubeconfig');
    if (!reason.includes('not currently held')) return { status: 'rejected', reason };
    const explanation = `the cluster refuses this as an escalation: the caller must hold all that the ${roleRef.kind} ${roleRef.name} gives, or have the verb "bind" on it`;
    return { status: 'rejected', reason: `${explanation} (${reason.split('\n')[0]})` };
  }

  /** Creates, replaces or, when no subject is left, deletes an object. */
  async function save(old: BindingObject | undefined, next: BindingObject): Promise<WriteResult> {
    const { namespace, resourceVersion } = next.metadata;
    const deleting = next.subjects!.length === 0;
    const reply = await (deleting
      ? client.write('DELETE', pathOf(next), { preconditions: { resourceVersion } })
      : client.write(old ? 'PUT' : 'POST', old ? pathOf(next) : collection(namespace), typed(next)));
    if ('unknown' in reply) return { status: 'unknown', reason: reply.unknown };
    if (reply.status === 409 || (reply.status === 404 && old)) return { status: 'stale' };
    if (reply.status >= 300) return refusal(reply, next);
    const saved = deleting ? [] : [reply.json].filter(isBindingObject);
    if (!deleting && saved.length === 0) return { status: 'unknown', reason: 'the reply to a write was malformed' };
    ours.set(grantOf(next), [...saved, ...(ours.get(grantOf(next)) ?? []).filter((object) => object !== old)]);
    return { status: 'done' };
  }

  function add({ member, grant }: Change): Promise<WriteResult> | WriteResult {
    const old = ours.get(grant)?.[0];
    if (old) return save(old, { ...old, subjects: [...(old.subjects ?? []), subjectOf(member)] });
    const { role, name: namespace } = splitGrant(model, grant);
    const roleRef = roleRefOf(role);
    const next = {
      metadata: { name: objectName(instance, roleRef), namespace, labels: labelsFor(instance) },
      roleRef,
      subjects: [subjectOf(member)],
    };
    return paths.has(pathOf(next))
      ? {
          status: 'rejected',
          reason: `an object named ${next.metadata.name} exists, and is not ours; rename or delete it`,
        }
      : save(undefined, next);
  }

  async function remove({ member, grant }: Change): Promise<WriteResult> {
    for (const old of ours.get(grant) ?? []) {
      const subjects = (old.subjects ?? []).filter((subject) => memberOf(subject, old) !== member);
      const result =
        subjects.length === (old.subjects ?? []).length ? undefined : await save(old, { ...old, subjects });
      if (result && result.status !== 'done') return result;
    }
    return { status: 'done' };
  }

  return async (change) => (change.action === 'add' ? add(change) : remove(change));
}
