import { groupBy } from '../core/collections';
import { count, printable, some } from '../core/text';
import type { Mark } from '../history/consent';
import { shortId } from '../history/history';
import { byHolder, gapText, type Log, type LogEvent } from '../history/log';
import { csvTable, markdown, markdownName, markdownTable } from './escape';
import { blocks, type Paint } from './paint';

const NOT_LIVE = 'This is what the policies granted, not what was live.';

export const MARKS: Record<Mark, string> = {
  unapproved: 'not approved',
  'self-approved': 'approved only by its author or receiver',
  unconfirmed: 'approved only in a trailer',
  outdated: 'approved before the last push',
};
const SIGNS = { add: '+', remove: '-', edit: '~', extend: '~' };
export const ACTIONS = { add: 'gained', remove: 'lost', edit: 'role edited', extend: 'extended' };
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
    afterGap && 'or in the gap before',
    dropped && 'its system is no longer managed, so it may still be live',
  ].filter((part) => typeof part === 'string' && part !== '') as string[];
}

export const commitOf = ({ commit, request }: LogEvent): string =>
  [commit && shortId(commit), request].filter(Boolean).join(' ');

/** Most subjects name their request themselves. */
export const titleOf = (event: LogEvent): string =>
  `${event.subject!.includes(event.request ?? '') ? shortId(event.commit!) : commitOf(event)}  ${event.subject}`;

const holderOf = ({ person, member }: LogEvent) => (person ? `${person} (${member})` : member);

export function creditOf(event: LogEvent): string {
  const { author, approvers } = event;
  return `by ${author}${approvers.length > 0 ? `, approved by ${approvers.join(', ')}` : ''}`;
}

function linesOf(events: LogEvent[], paint: Paint, signed: boolean): string[] {
  const columns = (event: LogEvent) => [holderOf(event), event.system ?? [], event.grant].flat().map(printable);
  const widths = events
    .map(columns)
    .reduce((most, cells) => cells.map(({ length }, at) => Math.max(length, most[at] ?? 0)), [] as number[]);
  return events.map((event) => {
    const colour = { '+': paint.green, '-': paint.red }[SIGNS[event.action]] ?? paint.yellow;
    const cells = columns(event).map((cell, at) => cell.padEnd(Math.min(widths[at]!, 48)));
    const notes = [printable(detailsOf(event).join(', ')), event.mark && paint.yellow(`[${MARKS[event.mark]}]`)];
    return `  ${signed ? `${colour(SIGNS[event.action])} ` : ''}${[...cells, ...notes.filter(Boolean)].join('  ')}`.trimEnd();
  });
}

/** The events of one commit at one moment, under a heading that says who made it. */
function sections(events: LogEvent[], paint: Paint, signed: boolean, unknown: string): string[][] {
  return [...groupBy(events, ({ time, commit }) => `${time} ${commit}`).values()].map((alike) => {
    const [first] = alike as [LogEvent];
    const set = alike.every(({ cause }) => cause !== 'commit') && signed ? 'as set by ' : '';
    const title = first.commit ? set + titleOf(first) : unknown;
    const inOrder = alike.toSorted(byHolder);
    return [
      paint.bold(printable(`${readable(first.time)}  ${title}`)),
      ...(first.commit ? [paint.dim(`  ${printable(creditOf(first))}`)] : []),
      ...linesOf(inOrder, paint, signed),
    ];
  });
}

export function tallyOf({ events, approvals }: Pick<Log, 'events' | 'approvals'>): string {
  const of = (...actions: string[]) => events.filter(({ action }) => actions.includes(action)).length;
  const [changed, marked] = [of('edit', 'extend'), events.filter(({ mark }) => mark).length];
  const parts = [
    count(of('add'), 'gain'),
    count(of('remove'), 'loss', 'losses'),
    changed > 0 && `${changed} edited or extended`,
  ];
  const source = approvals ? '' : ' in the commit messages. Add --approvals to ask GitHub or GitLab';
  return `${parts.filter(Boolean).join(', ')}.${marked > 0 ? ` ${count(marked, 'grant has', 'grants have')} no independent approval${source}.` : ''}`;
}

export const changesText = (events: LogEvent[], paint: Paint): string[][] =>
  sections(events, paint, true, 'not committed, or set before this clone begins');

const newestFirst = (events: LogEvent[]) => events.toSorted((a, b) => Date.parse(b.time) - Date.parse(a.time));

export function logText(log: Log, paint: Paint): string {
  const { held, since, events } = log;
  const opening = held && [
    [`Held at ${readable(since!)}${held.length > 0 ? ', under the commit that granted it:' : ': nothing.'}`],
    ...sections(newestFirst(held), paint, false, 'or sooner, before this clone begins'),
    [events.length > 0 ? 'Since then, newest first:' : 'Nothing changed after that.'],
  ];
  return blocks(...(opening ?? []), ...changesText(events, paint), [tallyOf(log), `${NOT_LIVE} Times are UTC.`]);
}

export function logCsv({ held = [], events, gaps }: Log): string {
  const keys = [
    'time',
    'action',
    'member',
    'grant',
    'via',
    'system',
    'person',
    'cause',
    'commit',
    'author',
    'request',
  ] as const;
  const cellsOf = (event: LogEvent, action: string = event.action) => [
    ...keys.map((key) => (key === 'action' ? action : (event[key] ?? ''))),
    ...[event.approvers.join('; '), event.mark ?? '', event.policies.join(' '), detailsOf(event).join(', ')],
  ];
  const head = [...keys, 'approvers', 'mark', 'policies', 'details'];
  const gapRows = gaps.map((gap) => {
    const cells: Record<string, string> = { time: gap.from, action: 'gap', details: gapText(gap) };
    return head.map((key) => cells[key] ?? '');
  });
  return csvTable(head, [
    ...held.map((event) => cellsOf(event, 'held')),
    ...events.map((event) => cellsOf(event)),
    ...gapRows,
  ]);
}

export function eventsTable(events: LogEvent[], isHeld = false): string[] {
  if (events.length === 0) return ['None.'];
  const head = [isHeld ? 'Since' : 'Time', 'Change', 'Member', 'Grant', 'Details', 'Commit', 'Author', 'Approvers'];
  const rows = events.map((event) => [
    readable(event.time),
    isHeld ? 'held' : ACTIONS[event.action],
    [event.person ?? [], event.member].flat().map(markdownName).join(' '),
    markdownName(event.grant) + (event.system ? ` in ${markdown(event.system)}` : ''),
    ...[detailsOf(event).join(', '), commitOf(event), event.author ?? ''].map(markdown),
    [markdown(event.approvers.join(', ')), event.mark && `**${MARKS[event.mark]}**`].filter(Boolean).join(' '),
  ]);
  return markdownTable(head, rows);
}

export function logMarkdown(log: Log, filters: string[]): string {
  const { held, since, events, commit, diagnostics } = log;
  const scope = filters.length > 0 ? ` Limited by ${markdown(filters.join(' '))}.` : '';
  return blocks(
    ['# Access history'],
    [`${NOT_LIVE} It runs up to commit \`${commit}\`, and times are UTC.${scope} ${tallyOf(log)}`],
    diagnostics.map(({ message }) => `- **Warning:** ${markdown(message)}`),
    held && [`## Held at ${readable(since!)}`, '', ...eventsTable(held, true)],
    ['## Changes', '', ...eventsTable(events)],
  );
}
