import { printable } from '../../core/text';
import type { Review } from '../../review/review';
import { changesText } from '../log/text';
import { blocks, PLAIN } from '../paint';
import { allRows, byPerson, factsOf, headline, inSystem, marksOn, throughOf, whoOf, type Placed } from './facts';

function lineOf(row: Placed): string {
  const grant = inSystem(`${row.role}:${row.resource}`, row.system);
  return [whoOf(row), grant, ...throughOf(row).map((team) => `through ${team}`), marksOn(row).join(', ')]
    .join('  ')
    .trimEnd();
}

export function reportText(review: Review): string {
  const attention = review.systems.flatMap(({ name, leavers, nobodys }) => [
    ...leavers.map(
      ({ person, member, grant, message }) => `${person ?? member} still holds ${inSystem(grant!, name)}: ${message}`,
    ),
    ...nobodys.map((member) => `${inSystem(member, name)} belongs to nobody`),
  ]);
  return blocks(
    attention.map(printable),
    byPerson(allRows(review)).map((row) => printable(lineOf(row))),
    ...changesText(review.changes?.events ?? [], PLAIN),
    factsOf(review).flatMap(([label, lines]) => lines.map((line) => printable(`${label}: ${line}`))),
    [`${headline(review)}.`],
  );
}
