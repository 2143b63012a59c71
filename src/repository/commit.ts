import { Failure, isError } from '../core/diagnostic';
import { CONFIG_NAMES } from './config/config';
import { loadConfig, readConfig } from './config/load';
import { loadRepository, type Repository } from './load';
import { commitTree } from './sources/commit-tree';
import type { Git } from './sources/git';
import type { Tree } from './sources/tree';

/** A commit, and the name that the configuration has in it, if it has one. */
export interface OpenCommit {
  tree: Tree & { submodules: string[] };
  file?: string;
}

export async function openCommit(
  git: Git,
  commit: string,
  root: string,
  file: string | undefined,
): Promise<OpenCommit> {
  const tree = await commitTree(git, commit, root);
  const names = file === undefined || CONFIG_NAMES.includes(file) ? [file ?? [], CONFIG_NAMES].flat() : [file];
  return { tree, file: names.find((name) => tree.list('.').some((entry) => entry.name === name)) };
}

export const configAt = ({ tree, file }: OpenCommit) => readConfig(tree, file);

/** The policies of a commit, as far as they can be read. `problem` is the first reason why that is not all of them. */
export async function repositoryAt(
  commit: OpenCommit,
  current: Repository,
): Promise<{ repository?: Repository; problem?: string }> {
  try {
    const config = await loadConfig(commit.tree, commit.file);
    const repository = await loadRepository(commit.tree, config, { now: current.system.now, earlier: current });
    const inUse = commit.tree.submodules.find((folder) =>
      current.system.documents.policies.some(({ at }) => at.source.path.startsWith(`${folder}/`)),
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
