import { posix } from 'node:path';
import type { Repository } from '../repository/load';
import { endOfAccess } from '../repository/people/person';
import { commitFiles } from '../repository/sources/commit-files';
import type { FileChange } from '../repository/sources/commit-line';
import { treeOf, type CommitTree } from '../repository/sources/commit-tree';
import type { Commit, History } from './history';
import { readCommit, rootOf, type Reading } from './read-commit';

/** A moment at which access may have changed, and what the policies said then. */
export interface Step extends Reading {
  time: number;
  /** The commit that stood. It is absent for the files on disk. */
  commit?: Commit;
  /** True where nothing was committed, and a date passed. */
  byClock: boolean;
}

/** The next moment at which a policy expires or a person leaves. */
function nextDeadline({ systems, people, now }: Repository): number {
  let next = Infinity;
  const note = (time = Infinity) => void (time > now && time < next && (next = time));
  for (const { documents } of systems) for (const { expires } of documents.policies) note(expires?.time);
  for (const person of people.values()) note(endOfAccess(person));
  return next;
}

const isOrdinary = ({ before, after }: FileChange) => ![before, after].some((blob) => blob?.link || blob?.submodule);

/** Whether a change can alter what was read from a tree. One that adds or deletes a file also alters each folder above. */
function bearsOn({ asked }: CommitTree, change: FileChange): boolean {
  if (asked.has(change.path) || !isOrdinary(change)) return true;
  if (change.before && change.after) return false;
  for (let path = change.path; path !== '.';) if (asked.has((path = posix.dirname(path)))) return true;
  return false;
}

/** The configuration of the last reading, unless it or a file that it names has changed. */
function configKept({ written }: Reading, tree: CommitTree, changes: FileChange[], folder: string) {
  if (!written || !changes.every(isOrdinary)) return undefined;
  const models = written.config.systems.flatMap(({ modelFile }) => modelFile ?? []);
  const own = [written.config.file ?? [], models].flat();
  const paths = new Set(own.map((path) => posix.join(folder, tree.real(path))));
  return changes.some(({ path }) => paths.has(path)) ? undefined : written.config;
}

/** To ask git for one blob takes about as long as to ask for a few dozen. */
const READ_AHEAD = 32;

/** The changes of some commits, with the new contents of the files that are being read. */
async function withContents(
  { git }: History,
  commits: Commit[],
  tree: CommitTree | undefined,
): Promise<FileChange[][]> {
  const all = commits.map(({ changes }) => changes.map((change) => ({ ...change })));
  const wanted = all.flat().filter((change) => change.after && isOrdinary(change) && tree?.asked.has(change.path));
  const contents = await git.contents(wanted.map(({ after }) => after!.id));
  wanted.forEach((change, at) => (change.after = { ...change.after!, bytes: contents[at] }));
  return all;
}

/** Goes through a history, oldest first, up to `now`. It reads only what each commit changed, and passes over the rest. */
export async function* walk(history: History, now: number, progress: (done: number) => void): AsyncGenerator<Step> {
  const { commits } = history;
  const files = commitFiles(history.git);
  let tree: CommitTree | undefined;
  let reading: Reading = { faults: [] };
  let deadline = Infinity;
  let ahead: FileChange[][] = [];

  async function read(commit: Commit, time: number, changes: FileChange[] | undefined): Promise<Reading> {
    const { place } = commit;
    const config = changes && configKept(reading, tree!, changes, posix.dirname(place.path));
    if (!config) tree = treeOf(files, rootOf(history, place));
    reading = await readCommit(history, tree!, place, time, { earlier: reading.written, config });
    deadline = reading.written ? nextDeadline(reading.written) : Infinity;
    return reading;
  }

  for (const [at, commit] of commits.entries()) {
    if (ahead.length === 0) ahead = await withContents(history, commits.slice(at, at + READ_AHEAD), tree);
    const [{ time, place }, changes] = [commit, ahead.shift()!];
    const isInPlace = place === commits[at - 1]?.place;
    await files.change(changes);
    if (!isInPlace || changes.some((change) => bearsOn(tree!, change)))
      yield { ...(await read(commit, time, isInPlace ? changes : undefined)), time, commit, byClock: false };
    for (let due; (due = deadline) <= (commits[at + 1]?.time ?? now);)
      yield { ...(await read(commit, due, [])), time: due, commit, byClock: true };
    progress(at + 1);
  }
}
