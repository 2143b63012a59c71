import type { Impact, Notation, Rights } from '../core/answers';
import { ensure, groupBy, memoize } from '../core/collections';
import { count, number, some } from '../core/text';
import { shown } from '../models/notation';
import type { Plan } from '../plan/plan';
import { inSystem } from './diagnostics';
import { FLAGS } from './plan-words';

/** People who change alike, in words. None of it is escaped. */
export interface ImpactGroup {
  who: string;
  remarks: string;
  gains: string[];
  loses: string[];
}

const MOST_GROUPS = 12;
const MOST_LINES = 4;

function rightsLines(rights: Rights[], notation: Notation | undefined): string[] {
  const listOf = ({ permissions }: Rights) =>
    some(
      permissions.map((permission) => shown(permission, notation)),
      8,
    );
  const lines = [...groupBy(rights, listOf)].map(
    ([permissions, alike]) =>
      `${permissions} on ${some(
        alike.map(({ resource }) => resource),
        4,
      )}`,
  );
  return lines.length > MOST_LINES + 1
    ? [...lines.slice(0, MOST_LINES), `${number(lines.length - MOST_LINES)} more sets of permissions`]
    : lines;
}

/** New admins first, then losses, then the largest groups. `rest` says what did not fit. */
export function groupImpact(impact: Plan['impact']): { groups: ImpactGroup[]; rest?: string } {
  const urgency = ({ flags = [], lost }: Impact) =>
    flags.includes('new-admin')
      ? 4
      : flags.includes('loses-admin')
        ? 3
        : flags.includes('new-wildcard')
          ? 2
          : Math.min(lost.length, 1);
  // People who hold the same share their lists.
  const numbers = new Map<string, number>();
  const idOf = memoize((rights: Rights[]) => ensure(numbers, JSON.stringify(rights), () => numbers.size));
  const alike = [
    ...groupBy(impact, ({ gained, lost, flags, note, system }) =>
      JSON.stringify([idOf(gained), idOf(lost), flags, note, system]),
    ).values(),
  ];
  alike.sort((a, b) => urgency(b[0]!) - urgency(a[0]!) || b.length - a.length);
  const groups = alike.slice(0, MOST_GROUPS).map((people) => {
    const { gained, lost, flags = [], note, notation } = people[0]!;
    const names = some(
      people.map(({ member }) => member),
      flags.includes('new-admin') ? 20 : 3,
    );
    const remarks = [...flags.map((flag) => FLAGS[flag]), note].filter(Boolean).join('; ');
    return {
      who:
        people.length > 3
          ? `${count(people.length, 'member')}${inSystem(people[0]!)}: ${names}`
          : names + inSystem(people[0]!),
      remarks,
      gains: rightsLines(gained, notation),
      loses: rightsLines(lost, notation),
    };
  });
  const left = alike.slice(MOST_GROUPS).reduce((total, people) => total + people.length, 0);
  return {
    groups,
    rest:
      left > 0
        ? `${count(left, 'more member changes', 'more members change')} in other ways; --format json lists everyone`
        : undefined,
  };
}
