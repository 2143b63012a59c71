import { openRevision, policiesAt } from '../repository/commit';
import { fingerprint } from '../repository/fingerprint';
import type { Repository } from '../repository/load';
import { openGit } from '../repository/sources/git';
import { staleCommit } from './guards/stale-commit';
import type { Refusal } from './plan';

/** Compares what the policies say, so a later commit that leaves them alone does not stop a job. */
export async function checkTip(root: string, ref: string, current: Repository): Promise<Refusal[]> {
  const git = openGit(root);
  const commit = await git.resolve(ref);
  const { repository, problem } = await policiesAt(await openRevision(git, commit, root, current.config.file), current);
  return repository && !problem && fingerprint(repository) === fingerprint(current)
    ? []
    : [staleCommit(ref, commit, problem)];
}
