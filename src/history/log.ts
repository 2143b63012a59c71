import { memoize, sortedUnique } from '../core/collections';
import { warning, type Diagnostic } from '../core/diagnostic';
import { compare, some } from '../core/text';
import { spellMoment } from '../core/time';
import { splitGrant } from '../models/grants';
import { DEFAULT_SYSTEM } from '../repository/config/config';
import { personKey } from '../repository/people/person';
import type { Chronicle, Gap } from './chronicle';
import { acquaintance, approversOf, consentsTo, markOn, type Consent, type Forge, type Mark } from './consent';
import { shortId, type Commit, type History } from './history';
import type { Entry } from './ledger';
import { subjectOf } from './message';
import { select, type Filter } from './select';
import { gapsWithin, within, type Window } from './window';

export interface LogEvent extends Pick<Entry, 'action' | 'cause' | 'afterGap' | 'dropped'> {
  time: string;
  member: string;
  grant: string;
  role: string;
  resource: string;
  via?: string;
  system?: string;
  person?: string;
  policies: string[];
  admin?: true;
  expires?: string;
  gained?: string[];
  lost?: string[];
  /** Absent where it is not committed, or came before a shallow clone. */
  commit?: string;
  subject?: string;
  author?: string;
  request?: string;
  approvers: string[];
  mark?: Mark;
}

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
  /** Leaves out what was held before. */
  eventsOnly?: boolean;
}

const givesMore = ({ action, edit }: Entry): boolean => action !== 'remove' && (!edit || edit.gained.length > 0);

function describer(chronicle: Chronicle, consents: Map<Commit, Consent>, named: boolean) {
  const [isSame, spell] = [acquaintance(chronicle.people), memoize(spellMoment)];
  const creditFor = memoize((commit: Commit | undefined) => {
    const consent = commit && consents.get(commit);
    return (
      consent && { consent, id: commit.id, subject: subjectOf(commit.message), approvers: approversOf(consent, isSame) }
    );
  });
  return (entry: Entry): LogEvent => {
    const { action, tenure, edit } = entry;
    const { member, grant, model, person, end } = tenure;
    const [{ role, resource }, credit] = [splitGrant(model, grant), creditFor(entry.commit)];
    return {
      time: spell(entry.time),
      action,
      member,
      grant,
      role,
      resource,
      via: tenure.via,
      system: named ? tenure.system : undefined,
      person: person && personKey(person),
      policies: tenure.policies,
      admin: model.admin.includes(grant) || undefined,
      expires: action === 'remove' || end === Infinity ? undefined : spell(end),
      gained: edit?.gained,
      lost: edit?.lost,
      cause: entry.cause,
      commit: credit?.id,
      subject: credit?.subject,
      author: credit?.consent.authors[0],
      request: credit?.consent.request,
      approvers: credit?.approvers ?? [],
      mark: credit && givesMore(entry) ? markOn(credit.consent, tenure, isSame) : undefined,
      afterGap: entry.afterGap,
      dropped: entry.dropped,
    };
  };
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

export const byHolder = (a: LogEvent, b: LogEvent) =>
  compare(a.person ?? a.member, b.person ?? b.member) ||
  compare(a.system ?? '', b.system ?? '') ||
  compare(a.grant, b.grant);

export async function makeLog(history: History, chronicle: Chronicle, query: LogQuery): Promise<Log> {
  const { entries, diagnostics } = select(chronicle, query);
  const { events, opening } = within(history, entries, query);
  const held = query.eventsOnly ? undefined : opening?.held;
  // The first commit of a shallow clone only seems to add everything.
  const commits = [...new Set([...events, ...(held ?? [])].flatMap(({ commit }) => commit ?? []))].filter(
    (commit) => !history.cutOff || commit !== history.commits[0],
  );
  const everHeld = sortedUnique(chronicle.entries.map(({ tenure }) => tenure.system));
  const named = history.today.hasSystems || everHeld.some((name) => name !== DEFAULT_SYSTEM);
  const describe = describer(chronicle, await consentsTo(history, commits, query.forge), named);
  const gaps = gapsWithin(chronicle, query.systems, query).map((gap) => describeGap(gap, named));
  const hint = 'what they granted then is not known, and what changed shows at the commit that ends the gap';
  return {
    commit: history.commits.at(-1)!.id,
    since: opening && spellMoment(opening.time),
    until: query.until && spellMoment(query.until.time),
    held: held?.map((entry) => ({ ...describe(entry), expires: undefined })).sort(byHolder),
    events: events.map(describe).reverse(),
    gaps,
    approvals: query.forge !== undefined,
    diagnostics: [...gaps.map((gap) => warning('HistoryGap', gapText(gap), undefined, hint)), ...diagnostics],
  };
}

/** In JSON every event is a gain or a loss, so that they can be replayed. An edited role is lost, and gained as it now is. */
export function logDocument({ events, ...rest }: Log) {
  const asTwo = (event: LogEvent): LogEvent[] => [
    { ...event, action: 'add', lost: undefined },
    { ...event, action: 'remove', gained: undefined, mark: undefined },
  ];
  return {
    ...rest,
    events: events.flatMap((event) =>
      event.action === 'edit' ? asTwo(event) : event.action === 'extend' ? [] : event,
    ),
    extensions: events.filter(({ action }) => action === 'extend'),
  };
}
