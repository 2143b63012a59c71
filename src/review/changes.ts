import { groupBy } from '../core/collections';
import type { LogEvent } from '../history/event';
import type { Log } from '../history/log';
import type { Row } from './rows';

/** `name` is absent in a repository without `systems`. */
export function logOfSystem(log: Log, name: string | undefined): Log {
  const isOurs = ({ system }: LogEvent) => name === undefined || system === name;
  return { ...log, held: log.held?.filter(isOurs), events: log.events.filter(isOurs) };
}

const keyOf = ({ member, role, resource }: Pick<Row, 'member' | 'role' | 'resource'>) =>
  [member, role, resource].join('\n');

/** What the log of one system says of each grant, oldest first. */
export interface Stories {
  of: (row: Row) => LogEvent[];
  /** Those of the grants that no row has. */
  ended: LogEvent[][];
}

/** It also marks each row that was gained within the log, and not lost again. */
export function storiesOf(rows: Row[], { held = [], events }: Log): Stories {
  const before = held.flatMap((event) => [event, ...(event.later ?? [])]);
  const stories = groupBy([...before, ...events.toReversed()], keyOf);
  const last = new Map(
    events
      .filter(({ action }) => action === 'add' || action === 'remove')
      .reverse()
      .map((event) => [keyOf(event), event]),
  );
  for (const row of rows) if (last.get(keyOf(row))?.action === 'add') row.added = last.get(keyOf(row))!.time;
  const present = new Set(rows.map(keyOf));
  return {
    of: (row) => stories.get(keyOf(row)) ?? [],
    ended: [...stories].flatMap(([key, story]) => (present.has(key) || !last.has(key) ? [] : [story])),
  };
}
