import { compare } from '../core/text';
import type { Named } from './documents/documents';
import type { Repository } from './load';
import { meaningOf } from './meaning';
import type { System } from './system';

const byName = (items: Iterable<Named>) => [...items].sort((a, b) => compare(a.name, b.name));

function wishesOf({ documents, accounts }: System): unknown[] {
  const { policies, teams, rosters, roles, resources, resourceIds, tests } = documents;
  const pinned = accounts.pinned.map(({ member, id }) => `${member} ${id}`).sort();
  const departures = [...accounts.departures].map(([member, { time }]) => `${member} ${time}`).sort();
  return [
    pinned,
    departures,
    ...[policies, teams.values(), rosters.values(), roles.values(), resources.values(), resourceIds, tests].map(byName),
  ];
}

/** Equal for two repositories that ask for the same, under the same rules. */
export function fingerprint({ config, systems }: Repository): string {
  const settings = config.systems.map((system) => ({ ...system, modelText: undefined }));
  return meaningOf([{ ...config, text: undefined, systems: settings }, systems.map(wishesOf)]);
}
