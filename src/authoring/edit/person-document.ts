import { posix } from 'node:path';
import { nameOf } from '../../core/binding';
import { sortedUnique } from '../../core/collections';
import { warning, type Diagnostic } from '../../core/diagnostic';
import { areasOf } from '../../repository/config/areas';
import { areaOf } from '../../repository/files';
import { departureOf, describeDeparture, hasLeft, personKey, type Person } from '../../repository/people/person';
import type { Editing, FileChange } from './draft';
import { freeName, homeIn, newFile, refuseHomeless, type Home } from './new-file';
import type { Subject } from './subject';
import type { Edit } from './text/edit-file';
import { withValue } from './text/values';

/** One value of a person's `spec`. */
export interface Fact {
  path: string[];
  value: unknown;
}

/** In the `preferred` folder if that is read. Else beside the other people, and shared where anything is. A person counts for all systems in any area. */
export async function homeOfPeople(editing: Editing, preferred?: string): Promise<Home> {
  const { config, areas } = editing.repository;
  for (const area of preferred === undefined ? [] : areasOf(config)) {
    const home = await homeIn(editing, area, 'people', [preferred!]);
    if (home && home.folder === preferred) return home;
  }
  for (const area of areasOf(config)) {
    const others = areaOf(areas, area.system).nodes.get('Person') ?? [];
    const home = await homeIn(
      editing,
      area,
      'people',
      sortedUnique(others.map(({ source }) => posix.dirname(source.path))),
    );
    if (home) return home;
  }
  return refuseHomeless(editing, 'a Person document');
}

/** Puts facts in someone's `Person` document, or in a new one. */
export async function writeFacts(
  editing: Editing,
  { member, person }: Subject,
  facts: Fact[],
): Promise<{ edits: Edit[]; created: FileChange[] }> {
  const document = person?.document;
  if (facts.length === 0) return { edits: [], created: [] };
  if (document) {
    const edits = facts.map(({ path, value }): Edit => ({ action: 'set', document, path: ['spec', ...path], value }));
    return { edits, created: [] };
  }
  const [home, name] = [await homeOfPeople(editing), nameOf(member)];
  const spec = facts.reduce<unknown>((all, { path, value }) => withValue(all, path, () => value), {});
  const file = freeName(editing, [home], name.replace(/^\.+/, '_').slice(0, 100));
  return { edits: [], created: [newFile(home, file, { kind: 'Person', metadata: { name }, spec })] };
}

/** For someone who is being given access: that their departure beats it, or will before `until`. */
export function warnOfDeparture(person: Person | undefined, now: number, until = Infinity): Diagnostic[] {
  const departure = person && departureOf(person);
  if (!departure || departure.time >= until) return [];
  const message = hasLeft(person, now)
    ? `${personKey(person)} ${describeDeparture(departure)}, so this gives them nothing`
    : `all access of ${personKey(person)} ends with "${departure.cause}: ${departure.text}", and this with it`;
  const where = /\.(ya?ml|json)$/i.test(departure.at.source.path)
    ? 'delete this line'
    : 'clear this cell at its source';
  return [warning('PersonLeft', message, departure.at, `if that date no longer holds, ${where}`)];
}
