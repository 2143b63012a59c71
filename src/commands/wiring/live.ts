import { resolve } from 'node:path';
import { lazy } from '../../core/collections';
import { fail } from '../../core/diagnostic';
import type { Snapshot } from '../../core/snapshot';
import { readNamedFile } from '../../io/files/read-file';
import type { ProviderContext } from '../../providers/provider';
import { openReader } from '../../providers/registry';
import { exampleProvider } from '../../providers/setup';
import { stateFileOf } from '../../repository/config/config';
import type { Config } from '../../repository/config/load';
import { normalPath } from '../../repository/sources/path-rules';
import type { System } from '../../repository/system';
import { parseSnapshot } from '../../syntax/snapshot';
import type { Checkout } from './checkout';
import type { Context } from './context';

function wantedBy({ documents, desired }: System): Map<string, string[]> {
  const wanted = new Map<string, string[]>([...documents.teams.keys()].map((team) => [team, []]));
  for (const [member, grants] of desired.bindings) wanted.set(member, [...grants.keys()]);
  return wanted;
}

function noProvider({ file }: Config): never {
  if (file === undefined)
    fail(
      'NoConfig',
      'there is no rbac.yaml here or in a folder above',
      undefined,
      'run "rbac init", or name it with --config',
    );
  return fail('NoProvider', 'no provider is configured', file, `add one, such as "provider: ${exampleProvider()}"`);
}

/** Without a system, as when no policy has been read, the provider is the configuration's and nothing is wanted. */
export function providerContext({ io, notice }: Context, checkout: Checkout, system?: System): ProviderContext {
  const { model, provider = noProvider(checkout.config) } = system ?? checkout.config;
  const stateFile = stateFileOf(provider);
  // Asking the tree refuses a state file that is a link out of the repository.
  if (stateFile !== undefined) checkout.tree.kind(normalPath(stateFile));
  const wanted = lazy(() => (system ? wantedBy(system) : new Map<string, string[]>()));
  return { config: provider, model, root: checkout.root, wanted, env: io.env, sleep: io.sleep, now: io.now, notice };
}

/** The live state, from a snapshot file if one is named, else from the provider. */
export async function readLive(
  context: Context,
  checkout: Checkout,
  { file, system }: { file?: string; system?: System } = {},
): Promise<Snapshot> {
  if (file !== undefined) return parseSnapshot(() => readNamedFile(resolve(context.cwd, file), file), file);
  const reader = await openReader(providerContext(context, checkout, system));
  try {
    return await reader.read();
  } finally {
    await reader.close?.();
  }
}
