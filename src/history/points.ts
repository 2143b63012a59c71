import { fail, Failure } from '../core/diagnostic';
import { quote } from '../core/text';
import { parseTime, spellMoment, TIME_HINT, type Moment } from '../core/time';
import { readLine } from '../repository/sources/commit-line';
import { UNSHALLOW } from '../repository/sources/git';
import { describeCommit, historyStops, type Commit, type History } from './history';

/** What the user wrote as DATE|REF. */
export type Point = { moment: Moment; commit?: undefined } | { commit: Commit; isOnLine: boolean };

/** A commit of another branch has its configuration where that was when the branch set off. */
async function offTheLine({ git, commits }: History, id: string): Promise<Commit> {
  const own = await readLine(git, id);
  const ids = new Set(own.map((entry) => entry.id));
  const { place } = commits.findLast((commit) => ids.has(commit.id)) ?? commits.at(-1)!;
  return { ...own.at(-1)!, place };
}

export async function pointIn(history: History, flag: string, text: string): Promise<Point> {
  const moment = parseTime(text);
  if (typeof moment !== 'string') return { moment };
  const id = await history.git.resolve(text).catch((cause: unknown) => {
    if (!(cause instanceof Failure) || /^[\da-f]{7,}$|^\D*[/~^]/.test(text)) throw cause;
    const message = `${flag} ${quote(text)} ${moment}, and git knows no such revision`;
    return fail(/^\d/.test(text) ? 'InvalidDate' : 'UnknownRef', message, undefined, `${TIME_HINT}, or name a commit`);
  });
  const commit = history.commits.find((each) => each.id === id);
  return { commit: commit ?? (await offTheLine(history, id)), isOnLine: commit !== undefined };
}

/** The last moment that a date or a timestamp takes in. Today is taken as far as it has gone. */
export const lastMomentOf = ({ start, end }: Moment, now: number): number =>
  start <= now && now < end ? now : Math.max(start, end - 1);

/** The commit that stood at a moment. */
export function commitAt(history: History, time: number): Commit {
  const commit = history.commits.findLast((each) => each.time <= time);
  if (commit) return commit;
  if (history.cutOff) fail('ShallowClone', historyStops(history), undefined, UNSHALLOW);
  const message = `there was no commit yet at ${spellMoment(time)}`;
  return fail('BeforeHistory', message, undefined, `history begins with ${describeCommit(history.commits[0]!)}`);
}
