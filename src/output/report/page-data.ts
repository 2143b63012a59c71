import { ensure, groupBy } from '../../core/collections';
import { describeDeparture, departureOf, hasLeft } from '../../repository/people/person';
import type { Holder } from '../../review/reach';
import type { Review, SystemReview } from '../../review/review';
import { isSeat, type Row } from '../../review/rows';
import { ACTIONS, creditOf, detailsOf, MARKS, readable, storyOf, titleOf } from '../log/words';
import { REASONS } from '../plan-words';
import { FINDINGS, throughOf } from './facts';

const describeRow = (row: Row, stories: SystemReview['stories']) => ({
  ...row,
  through: throughOf(row),
  story: stories?.of(row).map(storyOf),
  finding: row.finding && FINDINGS[row.finding],
  sources: row.sources.map(({ policy, file, line }) => `${policy} (${file}:${line})`),
  seat: isSeat(row),
  expires: row.expires && readable(row.expires),
  added: row.added && readable(row.added),
  leftAlone: row.leftAlone && REASONS[row.leftAlone],
});

/** Rows, lists of permissions and shared lists of holders each travel once, and are named by their position. */
function describeSystem({ name, root, paths, rows, reach, leavers, nobodys, stories }: SystemReview) {
  const positions = new Map(rows.map((row, at) => [row, at]));
  const [permissions, lists] = [new Map<string, number>(), new Map<Holder[], number>()];
  const pack = (holder: Holder) => [
    holder.member,
    ensure(permissions, holder.permissions.join(', '), () => permissions.size),
    Number(holder.admin),
    ...holder.rows.flatMap((row) => positions.get(row) ?? []),
  ];
  const resources = reach.map(({ resource, unnamed, covering, own, above }) => ({
    resource,
    unnamed,
    covering: stories && covering,
    own: own.map(pack),
    above: ensure(lists, above, () => lists.size),
  }));
  const shared = [...lists.keys()].map((list) => list.map(pack));
  return {
    name,
    root,
    paths,
    rows: rows.map((row) => describeRow(row, stories)),
    resources,
    shared,
    permissions: [...permissions.keys()],
    leavers,
    nobodys,
  };
}

/** A role has one colour in the whole review, by the most that it allows anywhere. */
function powerOfRoles({ systems }: Review): [string, number][] {
  const byRole = groupBy(
    systems.flatMap(({ power }) => [...power]),
    ([role]) => role,
  );
  return [...byRole].map(([role, all]) => [role, Math.max(...all.map(([, power]) => power))]);
}

/** All that the page's script is given. */
export function pageData(review: Review) {
  const { systems, people, changes, asOf } = review;
  const mentions = [...systems.flatMap(({ rows, leavers }) => [...rows, ...leavers]), ...(changes?.events ?? [])];
  const shown = new Set(mentions.map(({ person }) => person));
  const known = [...people].filter(([key]) => shown.has(key));
  return {
    systems: systems.map(describeSystem),
    roles: powerOfRoles(review),
    hasPeople: people.size > 0,
    people: known.map(([key, person]) => {
      const left = hasLeft(person, Date.parse(asOf)) && describeDeparture(departureOf(person)!);
      return [key, { name: person.name, email: person.email?.value, left }];
    }),
    changes: changes?.events.map((event) => ({
      ...{ time: readable(event.time), action: ACTIONS[event.action], system: event.system, person: event.person },
      ...{ member: event.member, role: event.role, resource: event.resource, details: detailsOf(event).join(', ') },
      commit: event.commit ? titleOf(event) : 'not committed',
      credit: event.commit && creditOf(event),
      mark: event.mark && MARKS[event.mark],
    })),
  };
}
