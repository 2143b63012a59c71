import { fail } from '../../core/diagnostic';
import type { Snapshot } from '../../core/snapshot';
import { createClient } from '../../io/http/client';
import type { Connect } from '../provider';
import { isBindingObject, list, RBAC, whoAmI, type BindingObject, type Namespace, type RoleObject } from './api';
import { fromKubeconfig, fromPod } from './kubeconfig';
import { callerOf } from './mapping';
import { bindingsOf, toSnapshot } from './snapshot';
import { changeWriter } from './writes';

export const connect: Connect<{ context?: string; instance?: string; inCluster?: boolean }> = async (context) => {
  const { config, model, env } = context;
  const { instance = 'default' } = config;
  if (config.inCluster && config.context !== undefined)
    fail('InvalidValue', '"inCluster" and "context" exclude each other', undefined, 'delete one');
  const { name, server, token, tls, proxy } = config.inCluster
    ? fromPod(env)
    : await fromKubeconfig(env, config.context);
  const client = createClient({
    ...context,
    url: server,
    token,
    tls,
    timeout: config.timeout,
    env: proxy ? { HTTPS_PROXY: proxy } : env,
  });
  const bindings = (kind: string) => list<BindingObject>(client, `${RBAC}/${kind}`, isBindingObject);
  let last: { snapshot: Snapshot; write: ReturnType<typeof changeWriter> };

  return {
    batchSize: 1,
    async read() {
      // One after another, so that a bad credential is one error and not five.
      const objects = [...(await bindings('clusterrolebindings')), ...(await bindings('rolebindings'))];
      const roles = [
        ...(await list<RoleObject>(client, `${RBAC}/clusterroles`)),
        ...(await list<RoleObject>(client, `${RBAC}/roles`)),
      ];
      const namespaces = await list<Namespace>(client, '/api/v1/namespaces');
      const me = await whoAmI(client);
      const snapshot = {
        ...toSnapshot(bindingsOf(objects, instance, model), namespaces, roles),
        source: `${name} at ${client.address}`,
        caller: me?.username && callerOf(me.username),
        callerTeams: me?.groups?.map((group) => `team:${group}`),
        warnings: me?.username
          ? undefined
          : ['the cluster does not say who the caller is, so SelfLockout cannot be checked'],
      };
      last = { snapshot, write: changeWriter(client, objects, instance, model) };
      return snapshot;
    },
    readAdmins: async () => ({
      ...last.snapshot,
      bindings: bindingsOf(await bindings('clusterrolebindings'), instance, model),
    }),
    write: ({ changes: [change] }) => last.write(change!),
  };
};
