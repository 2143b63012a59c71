import type { RoleSpec } from '../../core/snapshot';
import type { Client } from '../../io/http/client';
import { toApiRules } from '../../models/kubernetes/rules';
import type { WriteResult } from '../provider';
import { route } from '../rest';
import { RBAC, RBAC_GROUP, type RoleObject } from './api';
import { DESCRIPTION, labelsFor } from './mapping';
import { whyRefused } from './requests';

/** Creates or replaces a ClusterRole. Whatever else an `old` one holds is kept. */
export async function writeRole(
  client: Client,
  { name, spec }: { name: string; spec: RoleSpec },
  old: RoleObject | undefined,
  instance: string,
): Promise<WriteResult> {
  const metadata = old?.metadata ?? { name, labels: labelsFor(instance) };
  const annotations = { ...old?.metadata.annotations, [DESCRIPTION]: spec.description };
  const reply = await client.write(old ? 'PUT' : 'POST', `${RBAC}/clusterroles${old ? route`/${name}` : ''}`, {
    ...{ apiVersion: `${RBAC_GROUP}/v1`, kind: 'ClusterRole' },
    metadata: { ...metadata, annotations },
    rules: toApiRules(spec.rules),
  });
  if ('unknown' in reply) return { status: 'unknown', reason: reply.unknown };
  if (reply.status < 300) return { status: 'done' };
  if (reply.status === 409 || reply.status === 404) return { status: 'stale' };
  const reason = whyRefused(client, reply, 'hold all that the role gives, or have the verb "escalate" on clusterroles');
  return { status: 'rejected', reason };
}
