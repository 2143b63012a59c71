import { isTeam } from '../core/binding';
import { isPattern } from '../core/pattern';
import { splitGrant, splitResource } from '../models/grants';
import type { Model } from '../models/model';
import { fullPath } from '../models/paths';
import { isSelector } from '../models/selectors';
import { lineage } from './hierarchy';
import { overlap } from './overlap';
import type { Powers } from './roles';

/** Whether a grant may bear on a resource, or on any match of a pattern: on it, or from above. Labels are not known, so a selector may. */
export function mayCover(model: Model, grant: string, powers: Powers | undefined, resource: string): boolean {
  const { actions, root } = model;
  const { resource: held, type } = splitGrant(model, grant);
  if (actions?.paths && powers) {
    const reaches = (path: string, action: string) =>
      overlap(path, fullPath(actions, action, resource), actions.separators) !== undefined;
    return powers.rules.some(
      ({ action, resources }) => !resources?.length || resources.some((path) => reaches(path, action)),
    );
  }
  if (isTeam(resource)) return overlap(held, resource) !== undefined;
  if (held === root || held === resource) return true;
  if (isSelector(model, held) || isSelector(model, resource)) return type === splitResource(resource).type;
  // The levels of a lineage also hold its wildcards, which every sibling would match.
  const names = lineage(model, resource).flatMap((level) => level.filter((name, at) => at === 0 || !isPattern(name)));
  return names.some((name) => overlap(name, held) !== undefined);
}
