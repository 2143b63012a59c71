import { randomBytes } from 'node:crypto';
import { basename } from 'node:path';
import { slug } from '../../authoring/names';
import { Failure } from '../../core/diagnostic';
import type { Model } from '../../models/model';
import { variableFor } from '../../providers/credentials';
import { openReader } from '../../providers/registry';
import { setupOf } from '../../providers/setup';
import type { ProviderConfig } from '../../repository/config/config';
import { relativePath, repositoryRoot } from '../../repository/sources/working-tree';
import type { Context } from './context';

const SECONDS_TO_CONNECT = 3;
const LONGEST_STEM = 56;

/** Names the repository, the folder and the system. Two repositories may share all three, so it ends in random digits. */
function uniqueName(root: string, system = ''): string {
  const top = repositoryRoot(root) ?? root;
  const words = [basename(top), relativePath(top, root), system].filter((word) => /[a-z0-9]/i.test(word));
  const stem = words.map(slug).join('-').slice(-LONGEST_STEM).replace(/^-/, '');
  return `${stem || 'rbac'}-${randomBytes(3).toString('hex')}`;
}

/** What the backend says of itself. A repository can be started without it, so a failure is only a notice. */
async function identity({ io, notice, systems }: Context, root: string, provider: ProviderConfig, model: Model) {
  const { variable } = setupOf(provider.type).credential!;
  const own = systems[0] && io.env[variableFor(variable, systems[0])];
  try {
    const reader = await openReader({
      ...{ model, root, notice, now: io.now, interactive: io.ask !== undefined },
      config: { ...provider, timeout: SECONDS_TO_CONNECT },
      env: own ? { ...io.env, [variable]: own } : io.env,
      wanted: () => new Map(),
      sleep: () => Promise.resolve(),
    });
    const { source, keys } = await reader.identify!();
    notice(`This configuration is pinned to ${source}.`);
    return keys;
  } catch (cause) {
    if (!(cause instanceof Failure)) throw cause;
    notice(`This configuration is not pinned to one backend, since none was reached: ${cause.message}`);
    return {};
  }
}

/** The keys of a new system that keep it apart from other repositories' and from other backends. */
export async function ownKeys(context: Context, root: string, provider: ProviderConfig, model: Model) {
  const { unique, connects } = setupOf(provider.type);
  return {
    ...(unique && { [unique]: provider[unique] ?? uniqueName(root, context.systems[0]) }),
    ...(connects && (await identity(context, root, provider, model))),
  };
}
