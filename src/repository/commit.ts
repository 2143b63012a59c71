import { Failure, isError } from '../core/diagnostic';
import { CONFIG_NAMES } from './config/config';
import { loadSettings, readConfigOf } from './config/load';
import { loadRepository, type Repository } from './load';
import { commitTree } from './sources/commit-tree';
import type { Git } from './sources/git';
import type { Tree } from './sources/tree';

/** A commit, and the name that the configuration has in it, if it has one. */
export interface Revision {
  tree: Tree & { submodules: string[] };
  file?: string;
}

export async function openRevision(
  git: Git,
  commit: string,
  root: string,
  file: string | undefined,
): Promise<Revision> {
  const tree = await commitTree(git, commit, root);
  const names = file === undefined || CONFIG_NAMES.includes(file) ? [file ?? [], CONFIG_NAMES].flat() : [file];
  return { tree, file: names.find((name) => tree.list('.').some((entry) => entry.name === name)) };
}

export const configAt = ({ tree, file }: Revision) => readConfigOf(tree, file);

/** The policies of a commit, as far as they can be read. `problem` is the first reason why that is not all of them. */
export async function policiesAt(
  revision: Revision,
  current: Repository,
): Promise<{ repository?: Repository; problem?: string }> {
  try {
    const settings = await loadSettings(revision.tree, revision.file);
    const repository = await loadRepository(revision.tree, settings, { now: current.now, earlier: current });
    const inUse = revision.tree.submodules.find((folder) =>
      current.documents.policies.some(({ at }) => at.source.path.startsWith(`${folder}/`)),
    );
    if (inUse) return { repository, problem: `${inUse} is a submodule, whose files a commit does not hold` };
    // A commit from before the first policy is not broken.
    const fault = repository.diagnostics.find(
      (found) => isError(found) && found.code !== 'NoPolicies' && found.code !== 'PathNotFound',
    );
    return { repository, problem: fault && `${fault.file ?? 'a policy'}: ${fault.message}` };
  } catch (cause) {
    if (!(cause instanceof Failure)) throw cause;
    return { problem: cause.message };
  }
}
