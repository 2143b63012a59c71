import { compare } from '../core/text';
import type { Named } from './documents/documents';
import type { Repository } from './load';
import { meaningOf } from './meaning';

/** Equal for two repositories that ask for the same, under the same rules. */
export function fingerprint({ config, system }: Repository): string {
  const { policies, teams, roles, resources, tests } = system.documents;
  const byName = (items: Iterable<Named>) => [...items].sort((a, b) => compare(a.name, b.name));
  return meaningOf([
    { ...config, text: undefined, modelText: undefined },
    ...[policies, teams.values(), roles.values(), resources.values(), tests].map(byName),
  ]);
}
