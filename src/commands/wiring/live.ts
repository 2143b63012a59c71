import { resolve } from 'node:path';
import { lazy } from '../../core/collections';
import { fail } from '../../core/diagnostic';
import type { Snapshot } from '../../core/snapshot';
import { readNamedFile } from '../../io/files/read-file';
import type { ProviderContext } from '../../providers/provider';
import { openReader } from '../../providers/registry';
import type { ProviderConfig } from '../../repository/config/config';
import type { Repository } from '../../repository/load';
import { normalPath } from '../../repository/sources/discover';
import { parseSnapshot } from '../../syntax/snapshot';
import type { Context, Project } from './context';

interface Purpose {
  repository?: Repository;
  /** In place of the project's own. */
  provider?: ProviderConfig;
}

function wantedBy({ documents, desired }: Repository): Map<string, string[]> {
  const wanted = new Map<string, string[]>([...documents.teams.keys()].map((team) => [team, []]));
  for (const [member, grants] of desired.bindings) wanted.set(member, [...grants.keys()]);
  return wanted;
}

export function providerContext(
  { io, notice }: Context,
  { root, tree, settings }: Project,
  { repository, provider }: Purpose,
): ProviderContext {
  const config = provider ?? settings.config.provider;
  if (settings.config.file === undefined && !config) {
    fail(
      'NoConfig',
      'there is no rbac.yaml here or in a folder above',
      undefined,
      'run "rbac init", or name it with --config',
    );
  }
  if (!config)
    fail(
      'NoProvider',
      'no provider is configured',
      settings.config.file,
      'add one, such as "provider: {type: file, path: live.json}"',
    );
  // Asking the tree refuses a state file that is a link out of the repository.
  if (config.path !== undefined) tree.kind(normalPath(config.path));
  const wanted = lazy(() => (repository ? wantedBy(repository) : new Map<string, string[]>()));
  return { config, model: settings.model, root, wanted, env: io.env, sleep: io.sleep, now: io.now, notice };
}

/** The live state, from a snapshot file if one is named, else from the provider. */
export async function readLive(
  context: Context,
  project: Project,
  { file, ...purpose }: Purpose & { file?: string } = {},
): Promise<Snapshot> {
  if (file !== undefined) return parseSnapshot(readNamedFile(resolve(context.cwd, file), file), file);
  const reader = await openReader(providerContext(context, project, purpose));
  try {
    return await reader.read();
  } finally {
    await reader.close?.();
  }
}
