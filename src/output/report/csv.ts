import { append, ensure, groupBy, memoize } from '../../core/collections';
import { glob } from '../../core/pattern';
import type { LogEvent } from '../../history/event';
import type { Reach } from '../../review/reach';
import type { Review, SystemReview } from '../../review/review';
import type { Row } from '../../review/rows';
import { csvTable } from '../escape';
import { storyOf } from '../log/words';
import { factsOf, headline, policiesOf, throughOf } from './facts';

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

const yes = (flag: boolean | undefined) => (flag ? 'yes' : '');
const told = (story: LogEvent[] = []) => story.map(storyOf).join(' | ');

function rowsOf(system: SystemReview): Cells[] {
  const covered = coveredBy(system.reach);
  const findings = new Map([
    ...system.nobodys.map((member) => [member, 'belongs to nobody'] as const),
    ...system.leavers.map(({ member }) => [member, 'leaver'] as const),
  ]);
  return system.rows.map((row) => ({
    member: row.member,
    role: row.role,
    resource: row.resource,
    through: throughOf(row).join(' > '),
    policies: policiesOf(row),
    change: told(system.stories?.of(row)),
    lines: row.sources.map(({ file, line }) => `${file}:${line}`).join(' '),
    admin: yes(row.admin),
    wildcard: yes(row.wildcard),
    expires: row.expires,
    state: row.state,
    system: system.name,
    person: row.person,
    resource_admin: yes(row.resourceAdmin),
    covers: listed(covered.get(row)),
    finding: findings.get(row.member) ?? row.finding,
    left_alone: row.leftAlone,
    source: system.source,
    read_at: system.readAt,
  }));
}

/** What is no longer held gets a row of its own, whose state says so. */
function endedRowsOf({ name, root, reach, stories }: SystemReview): Cells[] {
  const coveredFrom = memoize((held: string) => {
    const matches = glob(held);
    const below = reach.filter(
      ({ resource, covering }) => resource !== held && (covering.includes(held) || matches(resource)),
    );
    return listed(below.map(({ resource }) => resource));
  });
  return (stories?.ended ?? []).map((story) => {
    const { member, person, role, resource, via, admin } = story.at(-1)!;
    return {
      member,
      role,
      resource,
      through: via,
      system: name,
      person,
      state: 'not held',
      source: 'the policies',
      [resource === root ? 'admin' : 'resource_admin']: yes(admin),
      covers: coveredFrom(resource),
      change: told(story),
    };
  });
}

/** The first row also holds what is said of the whole review. */
export function reportCsv(review: Review): string {
  const rows = [...review.systems.flatMap(rowsOf), ...review.systems.flatMap(endedRowsOf)];
  const head = [...FIRST, ...['system', 'person'].filter((key) => rows.some((row) => row.system ?? row[key])), ...LAST];
  const about = [
    headline(review),
    ...factsOf(review).map(([label, lines]) => `${label}: ${lines.join(', and ')}`),
  ].join('. ');
  const common: Cells = { commit: review.commit, read_at: review.madeOn ?? review.generated };
  if (rows[0]) rows[0].about = about;
  return csvTable(
    head,
    rows.map((row) => head.map((key) => row[key] ?? common[key] ?? '')),
  );
}
