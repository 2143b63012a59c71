import { count, shortId, some } from '../../core/text';
import type { Mark } from '../../history/consent';
import type { LogEvent } from '../../history/event';
import type { Log } from '../../history/log';

export const scopeOf = ({ commit, branch }: Log): string =>
  `This is what the policies granted ${branch ? `on ${branch} ` : ''}up to ${shortId(commit)}, not what was live. Times are UTC.`;

export const MARKS: Record<Mark, string> = {
  unapproved: 'not approved',
  'self-approved': 'approved only by its author or receiver',
  unconfirmed: 'approved only in a trailer',
  outdated: 'approved before the last push',
  automated: 'approved only by a bot',
  unattributed: 'not known who granted it',
};
export const ACTIONS = {
  add: 'gained',
  remove: 'lost',
  edit: 'role edited',
  extend: 'extended',
  regrant: 'granted again',
};
const CAUSES = { commit: '', expiry: 'expired', left: 'left' };

export const readable = (time: string): string => time.replace(/T(\d\d:\d\d)(?::00)?(:\d\d)?.*/, ' $1$2');

/** All that there is to say of an event besides who, what and by which commit. */
export function detailsOf(event: LogEvent): string[] {
  const { action, cause, via, expires, gained, lost, admin, afterGap, dropped } = event;
  return [
    admin && 'admin',
    via && `through ${via}`,
    action === 'remove' ? CAUSES[cause] : cause !== 'commit' && 'as another grant expired',
    gained?.length && `now gives ${some(gained, 8)}`,
    lost?.length && `no longer gives ${some(lost, 8)}`,
    action === 'extend' && !expires && 'no longer ends',
    expires && `${action === 'extend' ? 'now ' : ''}until ${readable(expires)}`,
    action === 'regrant' && `now by ${some(event.policies)}`,
    afterGap && `or by ${some(afterGap.map(shortId))}, which did not compile`,
    dropped && 'its system is no longer managed, so it may still be live',
  ].filter((part) => typeof part === 'string' && part !== '') as string[];
}

export const commitOf = ({ commit, request }: LogEvent): string =>
  [commit && shortId(commit), request].filter(Boolean).join(' ');

/** Most subjects name their request themselves. */
export const titleOf = (event: LogEvent): string =>
  `${event.subject!.includes(event.request ?? '') ? shortId(event.commit!) : commitOf(event)}  ${event.subject}`;

export const approversOf = ({ approvers, unconfirmed }: LogEvent): string[] =>
  approvers.map((name) => (unconfirmed?.includes(name) ? `${name} (only in a trailer)` : name));

export const creditOf = (event: LogEvent): string =>
  `by ${event.author}${event.approvers.length > 0 ? `, approved by ${approversOf(event).join(', ')}` : ''}`;

/** An event in one sentence, for a reader who knows whose grant it is about. */
export function storyOf(event: LogEvent): string {
  const credit = event.commit ? `${commitOf(event)} ${creditOf(event)}` : [];
  return [
    `${ACTIONS[event.action]} ${readable(event.time)}`,
    detailsOf(event),
    credit,
    event.mark ? MARKS[event.mark] : [],
  ]
    .flat()
    .join(', ');
}

export function tallyOf({ held, events, approvals }: Log): string {
  const of = (action: string) => events.filter((event) => event.action === action).length;
  const others = events.length - of('add') - of('remove');
  const marked = [...(held ?? []), ...events].filter(({ mark }) => mark).length;
  const changes = [
    count(of('add'), 'gain'),
    count(of('remove'), 'loss', 'losses'),
    others > 0 ? count(others, 'other change') : [],
  ];
  const opening = held ? `${count(held.length, 'grant')} held, then ` : '';
  const source = approvals ? '' : ' in the commit messages. Add --approvals to ask GitHub or GitLab';
  const doubt =
    marked > 0 ? ` ${count(marked, 'of these has', 'of these have')} no independent approval${source}.` : '';
  return `${opening}${changes.flat().join(', ')}.${doubt}`;
}
