import { lazy } from '../../core/collections';
import type { Snapshot } from '../../core/snapshot';
import type { Connect } from '../provider';
import { whoAmI } from './api';
import { bindingsOf } from './bindings';
import { openClient } from './client';
import { discover, DISCOVERY } from './discovery';
import { userOf } from './mapping';
import { readCluster, readClusterBindings, readUid, type Cluster } from './read';
import { AT_ONCE, type Keys } from './settings';
import { toSnapshot } from './snapshot';
import { bindingWriter } from './write-bindings';
import { writeRole } from './write-role';

export const connect: Connect<Keys> = (context) => {
  const { config, model } = context;
  const ownership = { instance: config.instance ?? 'default', adopt: config.adopt ?? [] };
  const { name, client, accepting } = openClient(context);
  const source = `${name} at ${client.address}`;
  const surroundings = lazy(() => Promise.all([whoAmI(client), discover(accepting(DISCOVERY))]));
  let last: { cluster: Cluster; snapshot: Snapshot; writer: ReturnType<typeof bindingWriter> };

  async function read(): Promise<Snapshot> {
    const cluster = await readCluster(client, config);
    const [me, apiResources] = await surroundings();
    const found = toSnapshot(cluster, ownership, context);
    const warnings = [
      ...found.warnings!,
      ...(me?.username ? [] : ['the cluster does not say who the caller is, so SelfLockout cannot be checked']),
      ...(apiResources ? [] : ['discovery could not be read, so only the usual resources are known by name and scope']),
    ];
    const snapshot = {
      ...found,
      source,
      caller: me?.username && userOf(me.username),
      callerTeams: me?.groups?.map((group) => `team:${group}`),
      apiResources,
      warnings: warnings.length > 0 ? warnings : undefined,
    };
    last = { cluster, snapshot, writer: bindingWriter(client, cluster.bindings, ownership.instance, model) };
    return snapshot;
  }

  /** The ClusterRoleBindings afresh, and the RoleBindings as this run has left them. */
  async function readAdmins(): Promise<Snapshot> {
    const inside = last.writer.current().filter(({ metadata }) => metadata.namespace);
    return {
      ...last.snapshot,
      bindings: bindingsOf([...(await readClusterBindings(client)), ...inside], ownership, model),
    };
  }

  return {
    batchSize: Number.MAX_SAFE_INTEGER,
    objects: { of: ({ grant }) => grant, atOnce: AT_ONCE },
    read,
    readAdmins: config.namespaces ? undefined : readAdmins,
    identify: async () => ({
      source: `the cluster at ${client.address}, which ${name} reaches`,
      keys: { cluster: await readUid(client) },
    }),
    async write({ definitions: [role], changes }) {
      if (role?.kind !== 'Role') return last.writer.write(changes);
      return writeRole(client, role, last.cluster.clusterRoles ?? [], ownership.instance);
    },
  };
};
