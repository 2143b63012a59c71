import { openCommit, repositoryAt } from './commit';
import { fingerprint } from './fingerprint';
import type { Repository } from './load';
import { openGit } from './sources/git';

/** The commit that `--tip` names, and whether it says the same as the files that are being applied. */
export interface Tip {
  ref: string;
  commit: string;
  same: boolean;
  /** Why its policies cannot all be read, if they cannot. */
  problem?: string;
}

/** Compares what the policies say, so a later commit that leaves them alone does not stop a job. */
export async function compareTip(root: string, ref: string, current: Repository): Promise<Tip> {
  const git = openGit(root);
  const commit = await git.resolve(ref);
  const { repository, problem } = await repositoryAt(await openCommit(git, commit, root, current.config.file), current);
  const same = repository !== undefined && !problem && fingerprint(repository) === fingerprint(current);
  return { ref, commit, same, problem };
}
