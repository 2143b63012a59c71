import { memoize } from '../core/collections';
import { compare } from '../core/text';
import { spellMoment } from '../core/time';
import { splitGrant } from '../models/grants';
import { personKey, type People } from '../repository/people/person';
import { acquaintance, approversOf, markOn, type Consent, type Mark } from './consent';
import type { Commit } from './history';
import type { Entry } from './ledger';
import { subjectOf } from './message';
import { adminTest } from './tenure';

/** An entry as it is printed. */
export interface LogEvent extends Pick<Entry, 'cause' | 'dropped'> {
  time: string;
  action: Exclude<Entry['action'], 'shorten'>;
  member: string;
  grant: string;
  role: string;
  resource: string;
  via?: string;
  system?: string;
  person?: string;
  policies: string[];
  /** Whether it makes an admin of its resource, which may be the root. */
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
  /** Those of the approvers whom the forge was asked about, and does not know of. */
  unconfirmed?: string[];
  mark?: Mark;
  /** The commits of the gap before, any of which may be the one that did it. */
  afterGap?: string[];
  /** Of what was held: what was done to it after it was gained, oldest first. */
  later?: LogEvent[];
}

const givesMore = ({ action, edit }: Entry): boolean => action !== 'remove' && (!edit || edit.gained.length > 0);

/** `named` says whether events name their system. A commit without a consent is one that cannot be credited. */
export function eventMaker(people: People, consents: Map<Commit, Consent>, named: boolean): (entry: Entry) => LogEvent {
  const [isSame, spell, isAdmin] = [acquaintance(people), memoize(spellMoment), adminTest()];
  const creditFor = memoize((commit: Commit | undefined) => {
    const consent = commit && consents.get(commit);
    return consent && { consent, id: commit.id, subject: subjectOf(commit.message), ...approversOf(consent, isSame) };
  });

  function markFor(entry: Entry): Mark | undefined {
    if (!givesMore(entry)) return undefined;
    if (entry.afterGap) return 'unattributed';
    const credit = creditFor(entry.commit);
    return credit ? markOn(credit.consent, entry.tenure, isSame) : entry.commit ? undefined : 'unapproved';
  }

  return (entry) => {
    const { action, tenure, edit } = entry;
    const { member, grant, model, person, end } = tenure;
    const [{ role, resource }, credit] = [splitGrant(model, grant), creditFor(entry.commit)];
    return {
      time: spell(entry.time),
      action: action as LogEvent['action'],
      member,
      grant,
      role,
      resource,
      via: tenure.via,
      system: named ? tenure.system : undefined,
      person: person && personKey(person),
      policies: tenure.policies,
      admin: isAdmin(tenure) || undefined,
      expires: action === 'remove' || end === Infinity ? undefined : spell(end),
      gained: edit?.gained,
      lost: edit?.lost,
      cause: entry.cause,
      commit: credit?.id,
      subject: credit?.subject,
      author: credit?.consent.authors[0],
      request: credit?.consent.request,
      approvers: credit?.approvers ?? [],
      unconfirmed: credit?.unconfirmed,
      mark: markFor(entry),
      afterGap: entry.afterGap?.map(({ id }) => id),
      dropped: entry.dropped,
    };
  };
}

export const byHolder = (a: LogEvent, b: LogEvent): number =>
  compare(a.person ?? a.member, b.person ?? b.member) ||
  compare(a.system ?? '', b.system ?? '') ||
  compare(a.grant, b.grant);
