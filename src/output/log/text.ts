import { groupBy } from '../../core/collections';
import { printable } from '../../core/text';
import { byHolder, type LogEvent } from '../../history/event';
import type { Log } from '../../history/log';
import { blocks, type Paint } from '../paint';
import { creditOf, detailsOf, MARKS, readable, scopeOf, storyOf, tallyOf, titleOf } from './words';

const SIGNS = { add: '+', remove: '-', edit: '~', extend: '~', regrant: '~' };

const holderOf = ({ person, member }: LogEvent) => (person ? `${person} (${member})` : member);

function linesOf(events: LogEvent[], paint: Paint, signed: boolean): string[] {
  const columns = (event: LogEvent) => [holderOf(event), event.system ?? [], event.grant].flat().map(printable);
  const widths = events
    .map(columns)
    .reduce((most, cells) => cells.map(({ length }, at) => Math.max(length, most[at] ?? 0)), [] as number[]);
  return events.flatMap((event) => {
    const colour = { '+': paint.green, '-': paint.red }[SIGNS[event.action]] ?? paint.yellow;
    const cells = columns(event).map((cell, at) => cell.padEnd(Math.min(widths[at]!, 48)));
    const notes = [printable(detailsOf(event).join(', ')), event.mark && paint.yellow(`[${MARKS[event.mark]}]`)];
    const line =
      `  ${signed ? `${colour(SIGNS[event.action])} ` : ''}${[...cells, ...notes.filter(Boolean)].join('  ')}`.trimEnd();
    return [line, ...(event.later ?? []).map((change) => `    ${printable(storyOf(change))}`)];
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

export const changesText = (events: LogEvent[], paint: Paint): string[][] =>
  sections(events, paint, true, 'not committed, or set before this clone begins');

const newestFirst = (events: LogEvent[]) => events.toSorted((a, b) => Date.parse(b.time) - Date.parse(a.time));

function heldText({ held, since, events }: Log, paint: Paint): string[][] {
  if (!held) return [];
  return [
    [
      `Held at ${readable(since!)}${held.length > 0 ? ', under the commit that granted it:' : ': nothing that the policies show.'}`,
    ],
    ...sections(newestFirst(held), paint, false, 'or sooner, before this clone begins'),
    [events.length > 0 ? 'Since then, newest first:' : 'Nothing changed after that.'],
  ];
}

export const logText = (log: Log, paint: Paint): string =>
  blocks(...heldText(log, paint), ...changesText(log.events, paint), [tallyOf(log), printable(scopeOf(log))]);
