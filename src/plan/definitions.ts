import type { State } from '../access/state/state';
import { error, warning, type Diagnostic } from '../core/diagnostic';
import type { Definition, RoleDefinition, RoleSpec } from '../core/snapshot';
import { compare, quote, some } from '../core/text';
import type { Model } from '../models/model';
import { notationOf } from '../models/notation';
import { normalRole, roleLines, sameRole, shownRole } from '../models/roles';
import type { Documents } from '../repository/documents/documents';
import type { PlannedDefinition, PlanOptions } from './plan';

/** The step that makes a role as its document says, if it needs one. One that cannot be made is `blocked`. */
function roleDefinition(
  name: string,
  written: RoleSpec,
  old: RoleDefinition | undefined,
  { model, inventory }: State,
): PlannedDefinition | undefined {
  const creation = { action: 'create', kind: 'Role', name, spec: written } as const;
  if (inventory.unread.includes('root'))
    return { ...creation, blocked: 'a Role is cluster-wide, and only some namespaces are managed' };
  if (!old) return creation;
  // Someone else's object may change or go at any time, so it cannot stand in for ours, and nobody is given it.
  if (old.locked !== undefined && inventory.instance !== undefined) return { ...creation, blocked: old.locked };
  // A Role without a description leaves the backend's alone.
  const spec = { ...written, description: written.description ?? (old.description || undefined) };
  if (sameRole(old, spec, model)) return undefined;
  return { action: 'update', kind: 'Role', name, spec, from: normalRole(old), blocked: old.locked };
}

function roleDefinitions({ roles }: Documents, live: State): PlannedDefinition[] {
  const existing = new Map(live.inventory.roles.map((role) => [role.name, role]));
  return [...roles.values()]
    .flatMap(({ name, spec }) => roleDefinition(name, spec, existing.get(name), live) ?? [])
    .map((step) => ({ ...step, notation: notationOf(live.model) }));
}

/** An error for each role that cannot be written. Apply skips those, so that they hold up nobody else's revoke. */
export function lockedRoles(definitions: PlannedDefinition[], { roles }: Documents, live: State): Diagnostic[] {
  const hint = live.inventory.unread.includes('root') ? 'delete this Role, or "namespaces"' : 'give yours another name';
  return definitions
    .filter(({ kind, blocked }) => kind === 'Role' && blocked !== undefined)
    .map(({ name, blocked }) =>
      error('LockedRole', `the role ${quote(name)} cannot be changed: ${blocked}`, roles.get(name)!.at, hint),
    );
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
  const linesOf = (spec: RoleSpec) => roleLines(shownRole(spec, notationOf(model)), model);
  const given = new Set(linesOf(definition.spec));
  return linesOf(definition.from).filter((line) => !given.has(line));
}

export const mayNarrow = (model: Model, definition: Definition): boolean => droppedBy(model, definition).length > 0;

/**
 * The roles and teams that the backend lacks, and the roles that differ. A definition is never deleted. Without
 * `prune`, an edit that drops anything is skipped.
 */
export function planDefinitions(documents: Documents, live: State, options: PlanOptions, diagnostics: Diagnostic[]) {
  const all: PlannedDefinition[] = options.only
    ? []
    : [...roleDefinitions(documents, live), ...teamDefinitions(documents, live, diagnostics)];
  all.sort((a, b) => compare(a.kind, b.kind) || compare(a.name, b.name));
  const skippedEdits = options.prune ? [] : all.filter((step) => !step.blocked && mayNarrow(live.model, step));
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
