import type { Diagnostic } from '../../core/diagnostic';
import { spellMoment } from '../../core/time';
import { failOnGap, pastAt, type Past } from '../../history/at';
import { doubtsAbout } from '../../history/doubts';
import { describeCommit, withHistory } from '../../history/history';
import { locate } from '../../repository/config/locate';
import { printAside, type Context } from './context';
import { concerning } from './repository';

/** The policies that `--at` names, which must have no errors. It says on stderr what the answer will be from. */
export async function openPast(context: Context, at: string): Promise<Past & { doubts: Diagnostic[] }> {
  const past = await withHistory(locate(context.cwd, context.configFile), async (history) => {
    const found = await pastAt(history, at, +context.now());
    return { ...found, doubts: doubtsAbout(history, +context.io.now(), found.repository.now, found.repository.now) };
  });
  printAside(context, past.doubts);
  const { repository, commit, isOnLine } = past;
  failOnGap(commit, concerning(context, repository));
  const later = repository.now === commit.time ? '' : `, as of ${spellMoment(repository.now)}`;
  context.notice(`From ${describeCommit(commit)}${later}. This is what the policies granted, not what was live.`);
  if (!isOnLine)
    context.notice('That commit is not on the first-parent line of this branch, so it may never have been applied.');
  return past;
}
