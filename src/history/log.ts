import { warning, type Diagnostic } from '../core/diagnostic';
import { shortId, some } from '../core/text';
import { spellMoment } from '../core/time';
import { DEFAULT_SYSTEM } from '../repository/config/config';
import type { Chronicle, Gap } from './chronicle';
import { consentsTo, type Forge } from './consent';
import { beginningDoubt } from './doubts';
import { byHolder, eventMaker, type LogEvent } from './event';
import { describeCommit, type History } from './history';
import type { Entry } from './ledger';
import { select, type Filter } from './select';
import { gapsWithin, within, type Window } from './window';

export interface LogGap {
  from: string;
  to?: string;
  commits: string[];
  systems?: string[];
  reason: string;
}

/** What `rbac log` prints. */
export interface Log {
  /** The last commit. */
  commit: string;
  branch?: string;
  since?: string;
  until?: string;
  /** Who held what as the period opened, each as the event that gave it. */
  held?: LogEvent[];
  /** Newest first. */
  events: LogEvent[];
  gaps: LogGap[];
  /** Whether the forge was asked for approvals. */
  approvals: boolean;
  diagnostics: Diagnostic[];
}

export interface LogQuery extends Filter, Window {
  forge?: Forge;
}

const describeGap = ({ from, to, commits, systems, reason }: Gap, named: boolean): LogGap => ({
  from: spellMoment(from),
  to: to === undefined ? undefined : spellMoment(to),
  commits: commits.map(({ id }) => id),
  systems: named ? systems : undefined,
  reason,
});

export function gapText({ from, to, commits, systems, reason }: LogGap): string {
  const whose = systems ? `the policies of ${some(systems)}` : 'the policies';
  const period = to ? `did not compile from ${from} to ${to}` : `have not compiled since ${from}`;
  return `${whose} ${period}, in ${some(commits.map(shortId))} (${reason})`;
}

const isShown = ({ action }: Entry) => action !== 'shorten';

/** A grant that was held is only as well approved as the worst of what it rests on. */
function heldEvent(entries: Entry[], describe: (entry: Entry) => LogEvent): LogEvent {
  const [gain, ...later] = entries.filter(isShown).map(describe) as [LogEvent, ...LogEvent[]];
  const { expires, admin } = describe(entries.at(-1)!);
  const mark = gain.mark ?? later.find((event) => event.mark)?.mark;
  return { ...gain, expires, admin, mark, later: later.length > 0 ? later : undefined };
}

function warningsOn(history: History, chronicle: Chronicle, gaps: LogGap[], { since, until }: Window): Diagnostic[] {
  const inGap = 'what they granted then is not known, and what changed shows at the commit that ends the gap';
  const refused = 'apply refuses to revoke for such a file, so the losses shown there may never have been live';
  return [
    ...gaps.map((gap) => warning('HistoryGap', gapText(gap), undefined, inGap)),
    ...chronicle.emptied
      .filter(({ commit }) => commit.time <= (until?.time ?? Infinity) && commit.time >= (since?.time ?? -Infinity))
      .map(({ commit, file }) => warning('EmptyFile', `${describeCommit(commit)} emptied ${file}`, undefined, refused)),
    ...(since && !history.cutOff ? beginningDoubt(since.time, chronicle.entries[0]?.time) : []),
  ];
}

export async function makeLog(history: History, chronicle: Chronicle, query: LogQuery): Promise<Log> {
  const { entries, diagnostics } = select(chronicle, query);
  const { events, opening } = within(history, entries, query);
  const shown = [...events, ...(opening?.held.flat() ?? [])].filter(isShown);
  const commits = new Set(shown.flatMap(({ commit }) => commit ?? []));
  // The first commit of a shallow clone only seems to add everything.
  if (history.cutOff) commits.delete(history.commits[0]!);
  const named = history.today.hasSystems || chronicle.entries.some(({ tenure }) => tenure.system !== DEFAULT_SYSTEM);
  const describe = eventMaker(chronicle.people, await consentsTo(history, [...commits], query.forge), named);
  const gaps = gapsWithin(chronicle, query.systems, query, shown).map((gap) => describeGap(gap, named));
  return {
    commit: history.commits.at(-1)!.id,
    branch: history.branch,
    since: opening && spellMoment(opening.time),
    until: query.until && spellMoment(query.until.time),
    held: opening?.held.map((held) => heldEvent(held, describe)).sort(byHolder),
    events: events.filter(isShown).map(describe).reverse(),
    gaps,
    approvals: query.forge !== undefined,
    diagnostics: [...warningsOn(history, chronicle, gaps, query), ...diagnostics],
  };
}

/** In JSON every event is a gain or a loss, so that they can be replayed. An edited role is lost, and gained as it now is. */
export function logDocument({ events, ...rest }: Log) {
  const isRenewal = ({ action }: LogEvent) => action === 'extend' || action === 'regrant';
  const asTwo = (event: LogEvent): LogEvent[] => [
    { ...event, action: 'add', lost: undefined },
    { ...event, action: 'remove', gained: undefined, mark: undefined },
  ];
  return {
    ...rest,
    events: events.flatMap((event) => (event.action === 'edit' ? asTwo(event) : isRenewal(event) ? [] : event)),
    renewals: events.filter(isRenewal),
  };
}
