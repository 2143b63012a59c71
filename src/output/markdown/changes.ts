import { seatOf } from '../../core/binding';
import { groupBy } from '../../core/collections';
import { number } from '../../core/text';
import type { PlannedChange } from '../../plan/plan';
import { FLAGS, marksOf } from '../plan-words';
import { name, names, position, text, type Whereabouts } from './words';

const MOST_NAMES = 8;
/** Past this many members, a line opens with their number, so that what they get is seen first. */
const MOST_IN_FRONT = 3;

/** Changes that say the same of each of their members and each of their grants. */
interface Block {
  members: string[];
  changes: PlannedChange[];
}

/** What a reviewer must not miss about a change is in bold. */
function remarks(change: PlannedChange): string {
  const { flags = [], note, expires, expired } = change;
  const marks = marksOf(change);
  const parts = [
    ...flags.map((flag) => (flag === 'no-effect' ? FLAGS[flag] : `**${FLAGS[flag]}**`)),
    expired && `expired ${expired}`,
    note && text(note),
    marks && `**${text(marks)}**`,
  ].filter(Boolean);
  // What a seat gives may expire although the seat does not.
  const lasting = change.action === 'remove' || seatOf(change.grant) ? '' : ' with no expiry';
  const term = expires ? ` **until ${expires}**` : lasting;
  return `${term}${parts.length > 0 ? ` (${parts.join('; ')})` : ''}`;
}

/** One line for members who all get, or all lose, the same. */
export function blockLine({ members, changes }: Block, where: Whereabouts): string {
  const [first] = changes as [PlannedChange];
  const many = members.length > 1;
  const verb = { add: many ? 'get' : 'gets', remove: many ? 'lose' : 'loses', change: many ? 'go' : 'goes' }[
    first.action
  ];
  const counted = members.length > MOST_IN_FRONT;
  const who = counted ? `**${number(members.length)} members**` : names(members, MOST_NAMES);
  const what =
    first.from === undefined
      ? names(grantsOf(changes), MOST_NAMES)
      : `from ${name(first.from)} to ${name(first.grant)}`;
  const [source] = first.sources;
  const line = `${who} ${verb} ${what}${remarks(first)}${source ? ` · ${position(where, source.file, source.line)}` : ''}`;
  return counted ? `${line}\n  - ${names(members, MOST_NAMES)}` : line;
}

const grantsOf = (changes: PlannedChange[]) => [...new Set(changes.map(({ grant }) => grant))];

export const changeLine = (change: PlannedChange, where: Whereabouts): string =>
  blockLine({ members: [change.member], changes: [change] }, where);

/** By grant, and then grants with the same members together, which for one member is by person. The order is kept. */
export function inBlocks(changes: PlannedChange[]): Block[] {
  const manner = (change: PlannedChange) =>
    `${change.action} ${change.from && change.from + change.grant} ${remarks(change)}`;
  const byGrant = [...groupBy(changes, (change) => `${manner(change)} ${change.grant}`).values()];
  const membersOf = (alike: PlannedChange[]) => alike.map(({ member }) => member);
  return [...groupBy(byGrant, (alike) => [manner(alike[0]!), ...membersOf(alike)].join('\n')).values()].map(
    (groups) => ({
      members: membersOf(groups[0]!),
      changes: groups.flat(),
    }),
  );
}
