import { number } from '../../core/text';
import type { Review } from '../../review/review';
import { markdown, markdownName, markdownTable } from '../escape';
import { eventsTable } from '../log/tables';
import { blocks } from '../paint';
import {
  allRows,
  byPerson,
  factsOf,
  headline,
  heldResources,
  inSystem,
  marksOn,
  policiesOf,
  throughOf,
  whoOf,
  type Placed,
} from './facts';

const section = (title: string, head: string[], rows: string[][]) => [
  `## ${title}`,
  '',
  ...(rows.length > 0 ? markdownTable(head, rows) : ['None.']),
];

function accessSection(title: string, rows: Placed[]): string[] {
  const cells = rows.map((row) => [
    ...[whoOf(row), row.role, inSystem(row.resource, row.system)].map(markdownName),
    throughOf(row).map(markdownName).join(' → '),
    markdown(policiesOf(row)),
    marksOn(row).join(', '),
  ]);
  return section(title, ['Member', 'Role', 'Resource', 'Through', 'Policies', 'Marks'], cells);
}

function leaversSection({ systems }: Review): string[] {
  const cells = systems.flatMap(({ name, leavers }) =>
    leavers.map(({ person, member, grant, message, how }) => [
      ...[person ?? '', inSystem(member, name), grant!].map(markdownName),
      ...[message, how].map(markdown),
    ]),
  );
  return section('Leavers who still hold something', ['Person', 'Account', 'Grant', 'Why', 'To end it'], cells);
}

function resourcesSection({ systems }: Review): string[] {
  const cells = systems.flatMap((system) =>
    heldResources(system).map(({ resource, holders, permissions, admins }) => [
      markdownName(inSystem(resource, system.name)),
      number(holders),
      markdown(
        Object.entries(permissions)
          .map(([permission, total]) => `${permission} ${number(total)}`)
          .join(', '),
      ),
      number(admins.length) + (admins.length > 0 ? `: ${admins.map(markdownName).join(', ')}` : ''),
    ]),
  );
  return section(
    'By resource, with those who hold it from above',
    ['Resource', 'With access', 'Who can', 'Admins'],
    cells,
  );
}

export function reportMarkdown(review: Review): string {
  const { systems, people, isLive, changes } = review;
  const rows = byPerson(allRows(review));
  const nobodys = new Set(systems.flatMap(({ name, nobodys }) => nobodys.map((member) => inSystem(member, name))));
  const where = (title: string, test: (row: Placed) => unknown) => accessSection(title, rows.filter(test));
  return blocks(
    ['# Access review'],
    [`${headline(review)}.`],
    factsOf(review).flatMap(([label, lines]) => lines.map((line) => `- **${label}:** ${markdown(line)}`)),
    people.size > 0 && isLive && leaversSection(review),
    people.size > 0 &&
      isLive &&
      where('Accounts that belong to nobody', ({ member, system }) => nobodys.has(inSystem(member, system))),
    isLive && where('Access that no policy grants', ({ finding }) => finding),
    changes && [`## Changes since ${changes.since}`, '', ...eventsTable(changes.events)],
    where('Admins', ({ admin }) => admin),
    where('Wildcards', ({ wildcard }) => wildcard),
    where('Expiring access', ({ expires }) => expires),
    resourcesSection(review),
    accessSection('All access', rows),
    changes && [`## Held at ${changes.since}, and who approved it`, '', ...eventsTable(changes.held!, true)],
  );
}
