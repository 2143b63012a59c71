import type { RoleSpec } from '../../core/snapshot';
import type { Client } from '../../io/http/client';
import { toApiRules } from '../../models/kubernetes/rules';
import type { WriteResult } from '../provider';
import { route } from '../rest';
import { aggregatingLabels } from './aggregation';
import { RBAC, RBAC_GROUP, type RoleObject } from './api';
import { DESCRIPTION, labelsFor } from './mapping';
import { whyRefused } from './requests';

function withoutAggregation(role: RoleObject, all: RoleObject[]): RoleObject['metadata'] {
  const dropped = aggregatingLabels(role, all);
  const labels = Object.entries(role.metadata.labels ?? {}).filter(([key]) => !dropped.has(key));
  return { ...role.metadata, labels: Object.fromEntries(labels) };
}

/** Creates a ClusterRole, or replaces one of `all`. That ends its part in aggregation, and keeps its other metadata. */
export async function writeRole(
  client: Client,
  { name, spec }: { name: string; spec: RoleSpec },
  all: RoleObject[],
  instance: string,
): Promise<WriteResult> {
  const old = all.find((role) => role.metadata.name === name);
  const metadata = old ? withoutAggregation(old, all) : { name, labels: labelsFor(instance) };
  const annotations = { ...old?.metadata.annotations, [DESCRIPTION]: spec.description };
  const reply = await client.write(old ? 'PUT' : 'POST', `${RBAC}/clusterroles${old ? route`/${name}` : ''}`, {
    ...{ apiVersion: `${RBAC_GROUP}/v1`, kind: 'ClusterRole' },
    metadata: { ...metadata, annotations },
    rules: toApiRules(spec.rules),
  });
  if ('unknown' in reply) return { status: 'unknown', reason: reply.unknown };
  if (reply.status < 300) return { status: 'done' };
  if (reply.status === 409 || reply.status === 404) return { status: 'stale' };
  const needs = old?.aggregationRule ? 'be an admin, since it has an aggregationRule' : 'hold all that the role gives';
  const reason = whyRefused(client, reply, `${needs}, or have the verb "escalate" on clusterroles`);
  return { status: 'rejected', reason };
}
