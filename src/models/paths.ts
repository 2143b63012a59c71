import { sortedUnique } from '../core/collections';
import type { Actions } from './model';

/** `**` crosses segments, so a pattern with it is a path already. */
const isBare = (resource: string, separators: string): boolean =>
  !resource.includes('**') && ![...separators].some((separator) => resource.includes(separator));

/** Under `organization:credential:read`, the bare name `db` is `organization:*:credential:db`. A path stays as it is. */
export function fullPath({ bareNames, separators }: Actions, action: string, resource: string): string {
  if (!bareNames || !isBare(resource, separators)) return resource;
  const separator = separators[0]!;
  // An action with `**` has many entities, and the name may be of any of them.
  const entities = action.includes('**') ? [] : action.split(separator).slice(0, -1);
  return [entities.join(`${separator}*${separator}`) || '**', resource].join(separator);
}

function itemsOf(list: string): string[] {
  const items = list.split(',').flatMap((item) => item.trim() || []);
  // A rule without resources covers everything, so a list of nothing but commas must not vanish.
  return items.length > 0 ? items : [list];
}

/** The resources of a rule, one full path each. */
export function inFull(actions: Actions, action: string, resources: string[]): string[] {
  if (!actions.commaLists && !actions.bareNames) return resources;
  const items = actions.commaLists ? resources.flatMap(itemsOf) : resources;
  return sortedUnique(items.map((item) => fullPath(actions, action, item)));
}
