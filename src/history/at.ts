import { error, Failure, isError, type Diagnostic } from '../core/diagnostic';
import type { Repository } from '../repository/load';
import { commitTree } from '../repository/sources/commit-tree';
import { describeCommit, type Commit, type History } from './history';
import { commitAt, lastMomentOf, pointIn } from './points';
import { readCommit, rootOf } from './read-commit';

/** The policies as they were. */
export interface Past {
  repository: Repository;
  commit: Commit;
  /** False for a commit of another branch, which may never have stood. */
  isOnLine: boolean;
}

export function failOnGap(commit: Commit, diagnostics: Diagnostic[]): void {
  if (!diagnostics.some(isError)) return;
  const message = `the policies do not compile at ${describeCommit(commit)}, so it is not known what they granted`;
  const hint = '"rbac log" says where this gap begins and ends';
  throw new Failure([error('HistoryGap', message, undefined, hint), ...diagnostics.filter(isError)]);
}

/** What `--at` names, with expiry judged at that moment. */
export async function pastAt(history: History, text: string, now: number): Promise<Past> {
  const point = await pointIn(history, '--at', text);
  const time = point.commit ? point.commit.time : lastMomentOf(point.moment, now);
  const { commit, isOnLine } = point.commit ? point : { commit: commitAt(history, time), isOnLine: true };
  const tree = await commitTree(history.git, commit.id, rootOf(history, commit.place));
  const { repository, faults } = await readCommit(history, tree, commit.place, time);
  failOnGap(commit, faults);
  return { repository: repository!, commit, isOnLine };
}
