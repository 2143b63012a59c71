import { kindOf } from '../core/binding';
import { groupBy } from '../core/collections';
import { error, warning, type Diagnostic } from '../core/diagnostic';
import type { Snapshot } from '../core/snapshot';
import { describePlace } from '../core/source';
import { foldMember, foldResource } from '../models/grants';
import type { StatedId } from './documents/documents';
import type { System } from './system';

type Stating = Pick<System, 'name' | 'model' | 'documents'>;

/** An ID is unique only among its kind. */
const keyOf = ({ name, id }: Pick<StatedId, 'name' | 'id'>) => `${kindOf(name)} ${id}`;

/** The teams and resources of a system whose stable ID is written down. */
function statedIds({ name: system, documents }: Stating): StatedId[] {
  const teams = [...documents.teams].flatMap(([name, { at, ids }]) => {
    const id = ids?.get(system) ?? ids?.get('*');
    return id === undefined ? [] : { name, at, id };
  });
  return [...teams, ...documents.resourceIds];
}

/** A document that was copied with its ID would pass for the original under a new name. */
export function checkStatedIds(system: Stating): Diagnostic[] {
  return [...groupBy(statedIds(system), keyOf).values()].flatMap(([first, ...others]) =>
    others.map(({ name, id, at }) => {
      const hint = `the other is at ${describePlace(first!.at)}; delete the id of the one that is a copy`;
      return error('DuplicateId', `${name} and ${first!.name} both have the id ${id}`, at, hint);
    }),
  );
}

/** Each stated ID, with the name that the backend has for that ID, and the ID that it has for that name. */
function compareIds(system: Stating, { teamDetails = [], resourceIds = [] }: Snapshot) {
  const live = [
    ...teamDetails.flatMap(({ team, id }) => (id === undefined ? [] : { name: foldMember(system.model, team), id })),
    ...resourceIds.map(({ resource, id }) => ({ name: foldResource(system.model, resource), id })),
  ];
  const names = new Map(live.map((each) => [keyOf(each), each.name]));
  const ids = new Map(live.map(({ name, id }) => [name, id]));
  return (live.length > 0 ? statedIds(system) : []).map((stated) => ({
    ...stated,
    liveName: names.get(keyOf(stated)),
    liveId: ids.get(stated.name),
  }));
}

/** The teams and resources whose stated ID is that of a live one with another name. */
export const renamedByIds = (system: Stating, snapshot: Snapshot): NonNullable<Snapshot['renamed']> =>
  compareIds(system, snapshot).flatMap(({ name, liveName = name }) =>
    liveName === name ? [] : { from: name, to: liveName },
  );

/** An ID that leads nowhere would let the next rename pass unnoticed. A renamed team has an error of its own. */
export function staleIds(system: Stating, snapshot: Snapshot): Diagnostic[] {
  return compareIds(system, snapshot).flatMap(({ name, id, at, liveName, liveId }) => {
    if (liveName === undefined && liveId !== undefined) {
      const message = `${name} has the ID ${liveId} and not ${id}, so it was made again, and a rename would go unnoticed`;
      return warning('StaleId', message, at, `if it is the one that is meant, write ${liveId} as its id`);
    }
    if (liveName === undefined || liveName === name || system.documents.teams.has(name)) return [];
    return warning('Renamed', `${name} is now called ${liveName}`, at, 'write the new name, here and in the policies');
  });
}
