import { EMPTY_STATE } from '../../io/files/state-file';
import { backendOf, chooseModel } from '../../models/backends';
import type { Model } from '../../models/model';
import { setupOf } from '../../providers/setup';
import { parseConfig, stateFileOf } from '../../repository/config/config';
import { loadModel } from '../../repository/config/load';
import type { Tree } from '../../repository/sources/tree';
import { toYaml } from '../../syntax/write';

function configText(model: string | undefined, provider: Record<string, string>): string {
  return `${toYaml({ model, policies: ['policies'], provider })}
# Live bindings to leave alone:
# ignore:
#   - member: user:break-glass*

guards:
  minAdmins: 1
  maxRemovalPercent: 25
  # Refuse a change that makes more new admins than this:
  # maxNewAdmins: 3
`;
}

/** A first policy, which makes a placeholder the admin. */
function starterPolicy(model: Model): string {
  const [kind, { format }] = [...model.memberKinds].find(([name]) => name !== 'team')!;
  const id =
    format === 'email'
      ? 'admin@example.com'
      : format === 'pair'
        ? 'example/admin'
        : format === 'dotted'
          ? 'example.admin'
          : 'admin';
  const spec = {
    description: 'Replace this member with your own admins',
    members: [`${kind}:${id}`],
    grants: [model.admin[0]],
  };
  return toYaml({ kind: 'AccessPolicy', metadata: { name: 'owners' }, spec });
}

export interface Starter {
  /** The name of the configuration file. */
  name: string;
  provider: string;
  /** What the command line gave of the provider's configuration. */
  keys: Record<string, string>;
  model?: string;
  exists: (path: string) => boolean;
}

/** The files of a new repository in the folder of `tree`, and what to do next. */
export async function starterFiles(tree: Tree, { name, provider: type, keys, model: named, exists }: Starter) {
  const { example, credential } = setupOf(type);
  const modelName = chooseModel(type, named, undefined, 'leave out --model');
  const { model } = await loadModel(tree, modelName);
  const provider = { type, ...example, ...keys };
  const text = configText(modelName === backendOf(type).model ? undefined : modelName, provider);
  parseConfig(Buffer.from(text), name);

  const files = new Map([[name, text]]);
  const stateFile = stateFileOf(provider);
  const newState = stateFile !== undefined && !exists(stateFile);
  if (newState) files.set(stateFile, EMPTY_STATE);
  // Against a system that is in use, a placeholder admin would plan to remove everyone else.
  if (!exists('policies'))
    files.set(newState ? 'policies/owners.yaml' : 'policies/.gitkeep', newState ? starterPolicy(model) : '');
  const setUp = `check "provider" in ${name}${credential ? `, set ${credential.variable}` : ''}`;
  return { files, next: newState ? 'edit the policies, then run "rbac plan"' : `${setUp}, then run "rbac import"` };
}
