import { append } from '../core/collections';
import { fail } from '../core/diagnostic';
import { spellMoment } from '../core/time';
import type { Chronicle, Gap } from './chronicle';
import type { Commit, History } from './history';
import type { Entry } from './ledger';
import { commitAt, pointIn } from './points';
import { tenureKey } from './tenure';

/** A cut through history. */
export interface Edge {
  /** Its moment, for people to read. */
  time: number;
  /** Whether something that happened at a time, while a commit stood, came before it. */
  follows: (entry: Pick<Entry, 'time' | 'during'>) => boolean;
}

export interface Window {
  since?: Edge;
  until?: Edge;
}

/** A date takes in its whole day at either end. A commit is the last thing before the cut. */
async function edgeAt(history: History, flag: '--since' | '--until', text: string): Promise<Edge> {
  const point = await pointIn(history, flag, text);
  if (!point.commit) {
    const { start, end } = point.moment;
    const last = flag === '--since' ? start - 1 : Math.max(start, end - 1);
    return { time: flag === '--since' ? start : last, follows: ({ time }) => time <= last };
  }
  if (!point.isOnLine) {
    const message = `${flag} ${text} is not on the first-parent line of this branch`;
    fail('UnknownRef', message, undefined, 'name the commit that merged it, or a date');
  }
  const { commit } = point;
  const earlier = new Set<Commit | undefined>(history.commits.slice(0, history.commits.indexOf(commit) + 1));
  return {
    time: commit.time,
    follows: ({ time, during }) => time < commit.time || (time === commit.time && earlier.has(during)),
  };
}

export async function windowOf(
  history: History,
  { since, until }: { since?: string; until?: string },
): Promise<Window> {
  const window = {
    since: since === undefined ? undefined : await edgeAt(history, '--since', since),
    until: until === undefined ? undefined : await edgeAt(history, '--until', until),
  };
  if (window.since && window.until && window.since.time > window.until.time) {
    const message = `the period would begin at ${spellMoment(window.since.time)}, which is after its end`;
    fail('Usage', message, undefined, 'check the dates given to --since, and to --until or --at');
  }
  // It fails where the whole period is before the first commit.
  if (window.until) commitAt(history, window.until.time);
  return window;
}

/** The grants that still stood after these entries, each as its entries from its gain on. */
function standingAfter(entries: Entry[]): Entry[][] {
  const standing = new Map<string, Entry[]>();
  for (const entry of entries) {
    if (entry.action === 'remove') standing.delete(tenureKey(entry.tenure));
    else append(standing, tenureKey(entry.tenure), entry);
  }
  return [...standing.values()];
}

/** What happened within a window, and what was held as it opened. In a shallow clone it opens no sooner than the first commit. */
export function within(history: History, all: Entry[], { since, until }: Window) {
  const [first] = history.commits;
  const isBefore = (entry: Entry) =>
    since?.follows(entry) || (history.cutOff && entry.during === first && entry.time === first!.time);
  const entries = all.filter((entry) => until?.follows(entry) ?? true);
  const [before, events] = [entries.filter(isBefore), entries.filter((entry) => !isBefore(entry))];
  const opens = Math.max(since?.time ?? -Infinity, history.cutOff ? first!.time : -Infinity);
  // What ends as the window opens was never held in it.
  const ended = events.filter(({ time, action, cause }) => time === opens && action === 'remove' && cause !== 'commit');
  return {
    events,
    opening: opens === -Infinity ? undefined : { time: opens, held: standingAfter([...before, ...ended]) },
  };
}

/** The gaps that reach into a window, or from which something came that it shows. */
export function gapsWithin({ gaps }: Chronicle, systems: string[], { since, until }: Window, shown: Entry[]): Gap[] {
  const cited = new Set(shown.map(({ afterGap }) => afterGap?.[0]));
  const isWithin = ({ from, to = Infinity }: Gap) =>
    from <= (until?.time ?? Infinity) && to >= (since?.time ?? -Infinity);
  return gaps
    .filter((gap) => isWithin(gap) || cited.has(gap.commits[0]))
    .map((gap) => ({ ...gap, systems: gap.systems.filter((name) => systems.includes(name)) }))
    .filter((gap) => gap.systems.length > 0);
}
