import { resolve } from 'node:path';
import { lazy } from '../../core/collections';
import { fail } from '../../core/diagnostic';
import { openAuditLog } from '../../io/files/audit-log';
import { stateFile } from '../../io/files/state-file';
import { loadModel } from '../../repository/config/load';
import { workingTree } from '../../repository/sources/working-tree';
import type { Backend } from '../../server/store';
import { tokenFile } from '../../server/tokens';
import { openProject, type Context, type Project } from './context';

export interface BackendOptions {
  state?: string;
  model?: string;
  auditLog?: string;
  pageSize?: number;
}

/** The files behind the reference server. The model, and the state file if none is named, come from rbac.yaml. */
export async function openBackend(
  context: Context,
  options: BackendOptions,
): Promise<Backend & { path: string; name: string; project: Project }> {
  const { cwd, io } = context;
  const project = await openProject(context);
  const { root, settings } = project;
  const name =
    options.state ??
    settings.config.provider?.path ??
    fail('Usage', 'no state file is named', undefined, 'pass --state FILE');
  const path = resolve(options.state === undefined ? root : cwd, name);
  const logName = options.auditLog ?? `${name}.audit.jsonl`;
  const log = lazy(() =>
    openAuditLog(options.auditLog ? resolve(cwd, logName) : `${path}.audit.jsonl`, logName, context.now),
  );
  return {
    path,
    name,
    project,
    model: options.model === undefined ? settings.model : (await loadModel(workingTree(cwd), options.model)).model,
    state: stateFile(path, name, io.sleep),
    tokens: tokenFile(path, name, io.sleep),
    audit: (events) => log()(events),
    minAdmins: settings.config.guards.minAdmins,
    pageSize: options.pageSize ?? 20_000,
  };
}
