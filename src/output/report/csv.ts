import { append, ensure, groupBy } from '../../core/collections';
import type { LogEvent } from '../../history/log';
import type { Reach } from '../../review/reach';
import type { Review, SystemReview } from '../../review/review';
import type { Row } from '../../review/rows';
import { csvTable } from '../escape';
import { ACTIONS, creditOf, commitOf, detailsOf, MARKS } from '../log';
import { factsOf, headline, policiesOf } from './facts';

type Cells = Record<string, string | undefined>;

const FIRST = ['member', 'role', 'resource', 'through', 'policies', 'lines', 'admin', 'wildcard', 'expires', 'state'];
const LAST = ['resource_admin', 'covers', 'finding', 'left_alone', 'change', 'source', 'commit', 'read_at', 'about'];
/** A cell of a spreadsheet holds 32,767 characters. */
const MOST_COVERED = 500;

/** The other resources on which each row gives access. */
function coveredBy(reach: Reach[]): Map<Row, string[]> {
  const covered = new Map<Row, string[]>();
  for (const [above, siblings] of groupBy(reach, (each) => each.above)) {
    const open = new Set(above);
    for (const { resource, own } of siblings) {
      const replaced = new Set(own.map(({ member }) => member));
      for (const holder of [...own, ...[...open].filter(({ member }) => !replaced.has(member))]) {
        for (const row of holder.rows) if (row.resource !== resource) append(covered, row, resource);
        if (holder.rows.every((row) => ensure(covered, row, () => []).length > MOST_COVERED)) open.delete(holder);
      }
    }
  }
  return covered;
}

const listed = (names: string[] = []): string =>
  names.slice(0, MOST_COVERED).join(' ') + (names.length > MOST_COVERED ? ' and more: use --resource' : '');

function rowsOf(system: SystemReview): Cells[] {
  const covered = coveredBy(system.reach);
  const findings = new Map([
    ...system.nobodys.map((member) => [member, 'belongs to nobody'] as const),
    ...system.leavers.map(({ member }) => [member, 'leaver'] as const),
  ]);
  const yes = (flag: boolean | undefined) => (flag ? 'yes' : '');
  return system.rows.map((row) => ({
    ...{ member: row.member, role: row.role, resource: row.resource, through: row.through.join(' > ') },
    policies: policiesOf(row),
    lines: row.sources.map(({ file, line }) => `${file}:${line}`).join(' '),
    ...{ admin: yes(row.admin), wildcard: yes(row.wildcard), expires: row.expires, state: row.state },
    ...{
      system: system.name,
      person: row.person,
      resource_admin: yes(row.resourceAdmin),
      covers: listed(covered.get(row)),
    },
    ...{ finding: findings.get(row.member), left_alone: row.leftAlone, source: system.source, read_at: system.readAt },
  }));
}

function describe(event: LogEvent): string {
  const credit = event.commit ? `${commitOf(event)} ${creditOf(event)}` : 'not committed';
  return [`${ACTIONS[event.action]} ${event.time}`, ...detailsOf(event), credit, event.mark ? MARKS[event.mark] : []]
    .flat()
    .join(', ');
}

/** Each row gets what happened to it. What is no longer held gets a row of its own, whose state says so. */
function withChanges(rows: Cells[], events: LogEvent[], named: boolean): Cells[] {
  const keyOf = (system: string | undefined, member: string | undefined, grant: string) =>
    [named && system, member, grant].join('\n');
  const byGrant = groupBy(events, ({ system, member, grant }) => keyOf(system, member, grant));
  const keyed = rows.map((row) => ({ row, key: keyOf(row.system, row.member, `${row.role}:${row.resource}`) }));
  const [present, story] = [
    new Set(keyed.map(({ key }) => key)),
    (key: string) => byGrant.get(key)?.map(describe).join(' | '),
  ];
  const gone = [...byGrant].filter(([key]) => !present.has(key));
  return [
    ...keyed.map(({ row, key }) => ({ ...row, change: story(key) })),
    ...gone.map(([key, [event]]) => {
      const { member, role, resource, system, person } = event!;
      return { member, role, resource, system, person, state: 'not held', change: story(key), source: 'the policies' };
    }),
  ];
}

/** The first row also holds what is said of the whole review. */
export function reportCsv(review: Review): string {
  const held = review.systems.flatMap(rowsOf);
  const named = review.systems.some(({ name }) => name);
  const rows = review.changes ? withChanges(held, review.changes.events, named) : held;
  const head = [...FIRST, ...['system', 'person'].filter((key) => rows.some((row) => row.system ?? row[key])), ...LAST];
  const about = [
    headline(review),
    ...factsOf(review).map(([label, lines]) => `${label}: ${lines.join(', and ')}`),
  ].join('. ');
  const cellsOf = (row: Cells, at: number) => {
    const cells: Cells = {
      ...row,
      commit: review.commit,
      read_at: row.read_at ?? review.generated,
      about: at === 0 ? about : '',
    };
    return head.map((key) => cells[key] ?? '');
  };
  return csvTable(head, rows.map(cellsOf));
}
