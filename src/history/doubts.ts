import { warning, type Diagnostic } from '../core/diagnostic';
import { shortId, some } from '../core/text';
import { spellMoment } from '../core/time';
import { UNSHALLOW } from '../repository/sources/git';
import { describeCommit, historyStops, type History } from './history';
import { branchMergedIn } from './message';

/** The merges that took the main branch into another line. What happened on it meanwhile is then off the first-parent line. */
function backwardMerges({ commits, branch }: History, from: number, to: number): string[] {
  const mains = [branch, 'main', 'master'];
  return commits
    .filter(({ isMerge, message }) => isMerge && mains.includes(branchMergedIn(message) ?? ''))
    .filter((commit) => commit.time >= from && commits[commits.indexOf(commit) - 1]!.time <= to)
    .map(({ id }) => shortId(id));
}

/** What makes a history less than the whole truth about a period. */
export function doubtsAbout(history: History, now: number, from = -Infinity, to = Infinity): Diagnostic[] {
  const doubts: Diagnostic[] = [];
  if (history.cutOff) doubts.push(warning('ShallowClone', historyStops(history), undefined, UNSHALLOW));
  const ahead = history.commits.find(({ time }) => time > now + 86_400_000);
  if (ahead) {
    const hint = 'every later commit takes that time too, and expiry is judged by it';
    doubts.push(warning('FutureCommit', `${describeCommit(ahead)} is dated in the future`, undefined, hint));
  }
  const merges = backwardMerges(history, from, to);
  if (merges.length > 0) {
    const message = `the main branch was merged into this line by ${some(merges)}, so what it granted and took back before that is not shown`;
    doubts.push(warning('BackwardMerge', message, undefined, `to see it, check out ${merges[0]}^2 and ask again`));
  }
  return doubts;
}

/** A period that begins before the policies do would read as one in which nobody had access. */
export function beginningDoubt(since: number, first: number | undefined): Diagnostic[] {
  if (first === undefined || first <= since) return [];
  const message = `these policies grant nothing before ${spellMoment(first)}, so who had access until then is not known`;
  return [
    warning('BeforeHistory', message, undefined, 'if they were copied here, ask in a commit that has the old folder'),
  ];
}
