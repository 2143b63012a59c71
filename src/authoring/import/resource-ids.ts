import { kindOf, nameOf, type Binding } from '../../core/binding';
import { warning, type Diagnostic } from '../../core/diagnostic';
import { compare, count } from '../../core/text';
import { plainId } from '../names';
import type { Draft } from './draft';
import type { Ground } from './ground';

/** The resources with a stable ID that no document has yet, of those that a policy or an `ignore` rule is about. */
function unrecorded(imported: Binding[], { resourceIds, system, desired }: Ground): [resource: string, id: string][] {
  if (resourceIds.size === 0) return [];
  const { documents, scope } = system;
  const meant = new Set([
    ...imported.map(({ grant }) => nameOf(grant)),
    ...[...desired.bindings.values()].flatMap((grants) => [...grants.keys()].map(nameOf)),
    ...(scope?.ignoreRules.flatMap(({ names }) => names) ?? []),
  ]);
  const declared = new Set([...documents.resources.keys(), ...documents.resourceIds.map(({ name }) => name)]);
  const stated = new Set(documents.resourceIds.map(({ id }) => id));
  return [...resourceIds]
    .filter(([resource, id]) => meant.has(resource) && !declared.has(resource) && !stated.has(id))
    .sort(([a], [b]) => compare(a, b));
}

/** A `Resource` for each, so that a rename is noticed even where another takes the old name. It cannot be shared. */
export function resourceDrafts(imported: Binding[], ground: Ground): Draft[] {
  return (ground.destination.shared ? [] : unrecorded(imported, ground)).map(([resource, id]) => ({
    topic: { name: `${kindOf(resource)}-ids` },
    kind: 'Resource',
    name: nameOf(resource),
    spec: { type: kindOf(resource), id: plainId(id) },
  }));
}

export function idsLeftOut(imported: Binding[], ground: Ground): Diagnostic[] {
  const { length } = ground.destination.shared ? unrecorded(imported, ground) : [];
  if (length === 0) return [];
  const message = `no ID is recorded for ${count(length, 'resource')}, so one that takes another's name would get its access`;
  const hint = `a Resource cannot be shared: give ${ground.system.name} "policies" of its own, and import again`;
  return [warning('IdNotRecorded', message, undefined, hint)];
}
