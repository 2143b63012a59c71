import type { LogEvent } from '../../history/event';
import { gapText, type Log } from '../../history/log';
import { csvTable, markdown, markdownName, markdownTable } from '../escape';
import { blocks } from '../paint';
import { ACTIONS, approversOf, commitOf, detailsOf, MARKS, readable, scopeOf, storyOf, tallyOf } from './words';

const allDetailsOf = (event: LogEvent): string =>
  [detailsOf(event).join(', '), ...(event.later ?? []).map(storyOf)].filter(Boolean).join('; then ');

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
    ...[approversOf(event).join('; '), event.mark ?? '', event.policies.join(' '), allDetailsOf(event)],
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
    ...[allDetailsOf(event), commitOf(event), event.author ?? ''].map(markdown),
    [markdown(approversOf(event).join(', ')), event.mark && `**${MARKS[event.mark]}**`].filter(Boolean).join(' '),
  ]);
  return markdownTable(head, rows);
}

export function logMarkdown(log: Log, filters: string[]): string {
  const { held, since, events, diagnostics } = log;
  const scope = filters.length > 0 ? ` Limited by ${markdown(filters.join(' '))}.` : '';
  return blocks(
    ['# Access history'],
    [`${markdown(scopeOf(log))}${scope} ${tallyOf(log)}`],
    diagnostics.map(({ message }) => `- **Warning:** ${markdown(message)}`),
    held && [`## Held at ${readable(since!)}`, '', ...eventsTable(held, true)],
    ['## Changes', '', ...eventsTable(events)],
  );
}
