import { reach } from '../core/collections';
import { splitResource } from '../models/grants';
import type { Model } from '../models/model';
import type { Resource } from '../repository/documents/documents';
import { baseOf } from './hierarchy';

export type Resources = ReadonlyMap<string, Resource>;

/** A version shares the fate of what it is a version of: once that is published, its later drafts are everyone's too. */
function factsAbout(model: Model, resources: Resources, resource: string): Partial<Resource> {
  const [own, base] = [resources.get(resource), resources.get(baseOf(model, resource))];
  return { ...(base ?? own), deleted: own?.deleted || base?.deleted };
}

const denies = (rule: { denied: string[] } | undefined, permission: string): boolean =>
  rule !== undefined && (rule.denied.includes(permission) || rule.denied.includes('*'));

/** Why ownership hides a resource from a member whose role would allow the action, if it does. */
export function hiddenBecause(
  model: Model,
  resources: Resources,
  member: string,
  permission: string,
  resource: string,
): string | undefined {
  const { draft, container, deleted, version } = model.visibility ?? {};
  const about = (name: string) => factsAbout(model, resources, name);
  const facts = about(resource);
  if (facts.deleted && denies(deleted, permission)) return `${resource} is deleted`;
  if (denies(version, permission) && baseOf(model, resource) !== resource)
    return `nobody may ${permission} a single version of ${baseOf(model, resource)}`;
  if (facts.owner === member) return undefined;
  const owner = facts.owner ?? 'its owner';
  if (facts.draft && draft && !draft.open.includes(permission))
    return `${resource} was never published, so only ${owner} may ${permission} it`;

  const isContainer = (name: string) => container?.types.includes(splitResource(name).type);
  if (!container?.hidden.includes(permission) || !isContainer(resource)) return undefined;
  const isPublic = (name: string) => !about(name).draft && !about(name).deleted;
  const inside = reach([resource], (name) => (isContainer(name) ? about(name).contains?.filter(isPublic) : undefined));
  if ([...inside].some((name) => !isContainer(name))) return undefined;
  return `${resource} contains nothing that the organisation can see, so only ${owner} may ${permission} it`;
}
