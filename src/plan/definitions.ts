import type { State } from '../access/state/state';
import { error, warning, type Diagnostic } from '../core/diagnostic';
import type { Definition } from '../core/snapshot';
import { compare, quote, some } from '../core/text';
import type { Model } from '../models/model';
import { normalRole, roleLines, sameRole } from '../models/roles';
import type { Documents } from '../repository/documents/documents';
import type { PlanOptions } from './plan';

function roleDefinitions({ roles }: Documents, live: State, diagnostics: Diagnostic[]): Definition[] {
  const existing = new Map(live.inventory.roles.map((role) => [role.name, role]));
  return [...roles.values()].flatMap(({ name, spec: written, at }): Definition | [] => {
    const old = existing.get(name);
    if (live.inventory.unread.includes('root')) {
      const hint = 'delete this Role, or "namespaces"';
      diagnostics.push(error('LockedRole', `a Role is cluster-wide, and only some namespaces are managed`, at, hint));
      return [];
    }
    // A Role without a description leaves the backend's alone.
    const spec = { ...written, description: written.description ?? (old?.description || undefined) };
    if (!old) return { action: 'create', kind: 'Role', name, spec };
    // Someone else's object may change or go at any time, so it cannot stand in for ours.
    const isForeign = old.locked !== undefined && live.inventory.instance !== undefined;
    if (!isForeign && sameRole(old, spec, live.model)) return [];
    if (old.locked !== undefined) {
      diagnostics.push(
        error('LockedRole', `the role ${quote(name)} cannot be changed: ${old.locked}`, at, 'give yours another name'),
      );
      return [];
    }
    return { action: 'update', kind: 'Role', name, spec, from: normalRole(old) };
  });
}

function teamDefinitions(
  documents: Documents,
  { model, inventory: { teams, members } }: State,
  diagnostics: Diagnostic[],
): Definition[] {
  const missing =
    teams && !model.teams.expand
      ? [...documents.teams].filter(([key, { external }]) => !external && !teams.has(key))
      : [];
  for (const [, { name, at }] of model.teams.sharedNames ? missing : []) {
    if (members?.has(`user:${name}`))
      diagnostics.push(
        error(
          'DuplicateName',
          `${quote(name)} is a user in the backend, so no team can have that name`,
          at,
          'rename the team',
        ),
      );
  }
  return missing.map(([, { name, description, displayName, secret }]) => ({
    action: 'create',
    kind: 'Team',
    name,
    description,
    displayName,
    secret,
  }));
}

/** What an edit drops from a role's text. Whether anyone loses by it is for the evaluator to say. */
function droppedBy(model: Model, definition: Definition): string[] {
  if (definition.kind !== 'Role' || !definition.from) return [];
  const given = new Set(roleLines(definition.spec, model));
  return roleLines(definition.from, model).filter((line) => !given.has(line));
}

export const mayNarrow = (model: Model, definition: Definition): boolean => droppedBy(model, definition).length > 0;

/**
 * The roles and teams that the backend lacks, and the roles that differ. A definition is never deleted. Without
 * `prune`, an edit that drops anything is skipped.
 */
export function planDefinitions(documents: Documents, live: State, options: PlanOptions, diagnostics: Diagnostic[]) {
  const all = options.only
    ? []
    : [...roleDefinitions(documents, live, diagnostics), ...teamDefinitions(documents, live, diagnostics)];
  all.sort((a, b) => compare(a.kind, b.kind) || compare(a.name, b.name));
  const skippedEdits = options.prune ? [] : all.filter((definition) => mayNarrow(live.model, definition));
  for (const edit of skippedEdits) {
    const message = `--no-prune skips the edit of the role ${quote(edit.name)}, which keeps ${some(droppedBy(live.model, edit))}`;
    const hint = 'apply without --no-prune; until then nobody new is given the role';
    diagnostics.push(warning('RoleEditSkipped', message, documents.roles.get(edit.name)!.at, hint));
  }
  return { definitions: all.filter((definition) => !skippedEdits.includes(definition)), skippedEdits };
}

/** Equal for two definitions that do the same. */
export const definitionKey = (definition: Definition) =>
  JSON.stringify([
    definition.action,
    definition.kind,
    definition.name,
    definition.kind === 'Role'
      ? normalRole(definition.spec)
      : [definition.description, definition.displayName, definition.secret],
  ]);
