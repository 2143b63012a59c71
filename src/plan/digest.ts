import { createHash } from 'node:crypto';
import { canonical } from '../access/state/canonical';
import type { Binding } from '../core/binding';
import { memoize } from '../core/collections';
import { glob, isPattern } from '../core/pattern';
import type { RoleDefinition, Snapshot } from '../core/snapshot';
import { splitGrant, splitResource } from '../models/grants';
import type { Model } from '../models/model';
import type { System } from '../repository/system';

/** Covers what is so in the backend, and not what depends on who reads it, since plan and apply use different credentials. */
function digestOf(snapshot: Snapshot): string {
  const { bindings, members, resources, suspended, unlistedTeams, teams, roles } = canonical(snapshot);
  const held = bindings.map(({ member, grant, state, locked }) => [member, grant, state, locked !== undefined]);
  return createHash('sha256')
    .update(JSON.stringify([held, members, resources, suspended, unlistedTeams, teams, roles]))
    .digest('hex');
}

/**
 * Where patterns expand, resources come and go by themselves, each with its owner. One that matters shows in the steps.
 * So what counts is the admins, and the bindings that are not ordinary, out of scope or wanted by a pattern.
 */
export function liveDigest(snapshot: Snapshot, { model, scope, desired }: System): string {
  if (model.patterns !== 'expand') return digestOf(snapshot);
  const patternsOf = memoize((member: string) =>
    [...(desired.bindings.get(member)?.keys() ?? [])].filter(isPattern).map(glob),
  );
  const counts = ({ member, grant, ordinary }: Binding) =>
    model.admin.includes(grant) ||
    (!ordinary && !scope?.excludes(member, grant) && !patternsOf(member).some((matches) => matches(grant)));
  return digestOf({
    ...snapshot,
    members: undefined,
    teams: undefined,
    resources: undefined,
    bindings: snapshot.bindings.filter(counts),
  });
}

const withWholeRules = ({ name, resource, rules }: RoleDefinition): RoleDefinition => ({
  name,
  resource,
  rules: rules?.filter(({ action }) => !/#|:\//.test(action)),
});

/**
 * A snapshot as release 0.1.0 read it: without the types, attributes and locks that `covers` brings, without rules about
 * URLs and named objects, and without the later fields of a binding, which would change the order of two that have the same member and grant.
 */
function asFirstRelease(snapshot: Snapshot, model: Model): Snapshot {
  const lifted = new Set(snapshot.byNameOnly?.map(({ locked }) => locked));
  const isOptional = (resource: string) => model.types.get(splitResource(resource).type)?.cover !== undefined;
  const bindings = snapshot.bindings.flatMap(({ assume, grantable, foreign, object, how, ordinary, ...binding }) => {
    const { role, resource } = splitGrant(model, binding.grant);
    if (isOptional(resource) || (resource === model.root && model.roles.get(role)?.cover)) return [];
    return lifted.has(binding.locked) || binding.locked?.startsWith('"covers"')
      ? { ...binding, locked: undefined }
      : binding;
  });
  const roles = model.actions?.kubernetes ? snapshot.roles?.map(withWholeRules) : snapshot.roles;
  return { ...snapshot, bindings, roles, resources: snapshot.resources?.filter((resource) => !isOptional(resource)) };
}

/** Whether a live state is the one that a saved plan was made from. An earlier release's digest covers all that it read. */
export const fitsDigest = (digest: string | undefined, snapshot: Snapshot, system: System): boolean =>
  digest === liveDigest(snapshot, system) ||
  digest === digestOf(snapshot) ||
  digest === digestOf(asFirstRelease(snapshot, system.model));
