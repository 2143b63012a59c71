import { isTeam } from '../../core/binding';
import { sortedUnique } from '../../core/collections';
import { FORMAT_VERSION, type RoleDefinition, type Snapshot } from '../../core/snapshot';
import { roleNameOf } from '../../models/kubernetes/objects';
import { toActions } from '../../models/kubernetes/rules';
import type { ProviderContext } from '../provider';
import { impliedSeats, missingAccounts } from './accounts';
import { extrasOn } from './aggregation';
import type { Namespace, RoleObject } from './api';
import { bindingsOf, type Ownership } from './bindings';
import { DESCRIPTION, isOurs } from './mapping';
import type { Cluster } from './read';
import type { Keys } from './settings';
import { unusedSettings } from './unused-settings';

const MASTERS = 'team:system:masters';

const resourceOf = ({ metadata }: Namespace) => `namespace:${metadata.name}`;

function toRole(role: RoleObject, { clusterRoles = [] }: Cluster, instance: string): RoleDefinition {
  const { name, namespace, annotations } = role.metadata;
  const ours = !namespace && isOurs(role, instance);
  return {
    name: roleNameOf({ kind: namespace ? 'Role' : 'ClusterRole', name }),
    resource: namespace ? `namespace:${namespace}` : undefined,
    description: ours ? annotations?.[DESCRIPTION] : undefined,
    rules: toActions(role.rules ?? []),
    extras: ours ? extrasOn(role, clusterRoles) : undefined,
    locked: ours ? undefined : `it exists, and is not labelled for the instance ${instance}`,
  };
}

function unwritableIn({ namespaces }: Cluster, isPartial: boolean): Snapshot['unwritable'] {
  const terminating = namespaces.filter(
    ({ status, metadata }) => status?.phase === 'Terminating' || metadata.deletionTimestamp,
  );
  return [
    ...terminating.map((namespace) => ({
      resource: resourceOf(namespace),
      reason: 'the namespace is being terminated',
    })),
    ...(isPartial ? [{ resource: 'cluster', reason: 'only what is under "namespaces" is managed' }] : []),
  ];
}

export function toSnapshot(cluster: Cluster, ownership: Ownership, context: ProviderContext<Keys>): Snapshot {
  const { namespaces, clusterRoles, roles } = cluster;
  const [wanted, isPartial] = [context.wanted(), context.config.namespaces !== undefined];
  const bindings = bindingsOf(cluster.bindings, ownership, context.model);
  const groups = sortedUnique([MASTERS, ...bindings.map(({ member }) => member).filter(isTeam)]);
  return {
    formatVersion: FORMAT_VERSION,
    instance: ownership.instance,
    unread: isPartial ? ['root', ...(clusterRoles ? [] : ['roles' as const])] : undefined,
    resources: namespaces.map(resourceOf),
    labels: namespaces
      .filter(({ hidden }) => !hidden)
      .map((namespace) => ({ resource: resourceOf(namespace), labels: namespace.metadata.labels ?? {} })),
    partial: cluster.refused.length > 0 || undefined,
    unwritable: unwritableIn(cluster, isPartial),
    unlistedTeams: groups,
    builtinAdmins: [MASTERS],
    implied: impliedSeats(sortedUnique([...groups, ...wanted.keys()])),
    ...missingAccounts(cluster, isPartial, bindings, wanted),
    roles: [...(clusterRoles ?? []), ...roles].map((role) => toRole(role, cluster, ownership.instance)),
    warnings: cluster.warnings,
    unusedSettings: unusedSettings(cluster, ownership, context.config.namespaces),
    bindings,
  };
}
