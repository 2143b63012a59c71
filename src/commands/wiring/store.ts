import { resolve } from 'node:path';
import { lazy } from '../../core/collections';
import { fail } from '../../core/diagnostic';
import { openAuditLog } from '../../io/files/audit-log';
import { stateFile } from '../../io/files/state-file';
import { loadModel } from '../../repository/config/load';
import { workingTree } from '../../repository/sources/working-tree';
import type { Store } from '../../server/store';
import { tokenFile } from '../../server/tokens';
import { openCheckout, type Checkout } from './checkout';
import type { Context } from './context';

export interface StoreOptions {
  state?: string;
  model?: string;
  auditLog?: string;
  pageSize?: number;
}

/** The files behind the reference server. The model, and the state file if none is named, come from rbac.yaml. */
export async function openStore(
  context: Context,
  options: StoreOptions,
): Promise<Store & { path: string; name: string; checkout: Checkout }> {
  const { cwd, io } = context;
  const checkout = await openCheckout(context);
  const { root, config } = checkout;
  const name =
    options.state ?? config.stateFile ?? fail('Usage', 'no state file is named', undefined, 'pass --state FILE');
  const path = resolve(options.state === undefined ? root : cwd, name);
  const logName = options.auditLog ?? `${name}.audit.jsonl`;
  const log = lazy(() =>
    openAuditLog(options.auditLog ? resolve(cwd, logName) : `${path}.audit.jsonl`, logName, context.now),
  );
  return {
    path,
    name,
    checkout,
    model: options.model === undefined ? config.model : (await loadModel(workingTree(cwd), options.model)).model,
    state: stateFile(path, name, io.sleep),
    tokens: tokenFile(path, name, io.sleep),
    audit: (events) => log()(events),
    minAdmins: config.guards.minAdmins,
    pageSize: options.pageSize ?? 20_000,
  };
}
