import { compare } from '../core/text';
import type { Named } from './documents/documents';
import type { Repository } from './load';
import { meaningOf } from './meaning';

/** Equal for two repositories that ask for the same, under the same rules. */
export function fingerprint({ config, model, documents }: Repository): string {
  const { policies, teams, roles, resources, tests } = documents;
  const byName = (items: Iterable<Named>) => [...items].sort((a, b) => compare(a.name, b.name));
  return meaningOf([
    { ...config, text: undefined },
    model,
    ...[policies, teams.values(), roles.values(), resources.values(), tests].map(byName),
  ]);
}
