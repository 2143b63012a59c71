import type { State } from '../access/state/state';
import { error, type Diagnostic } from '../core/diagnostic';
import type { Definition } from '../core/snapshot';
import { compare, quote } from '../core/text';
import { normalRole, roleLines, sameRole } from '../models/roles';
import type { Documents } from '../repository/documents/documents';
import type { PlanOptions } from './plan';

function roleDefinitions(
  { roles }: Documents,
  live: State,
  { prune }: PlanOptions,
  diagnostics: Diagnostic[],
): Definition[] {
  const existing = new Map(live.inventory.roles.map((role) => [role.name, role]));
  return [...roles.values()].flatMap(({ name, spec: written, at }): Definition | [] => {
    const old = existing.get(name);
    // A Role without a description leaves the backend's alone.
    const spec = { ...written, description: written.description ?? (old?.description || undefined) };
    if (!old) return { action: 'create', kind: 'Role', name, spec };
    if (sameRole(old, spec)) return [];
    if (old.locked !== undefined) {
      diagnostics.push(
        error('LockedRole', `the role ${quote(name)} cannot be changed: ${old.locked}`, at, 'give yours another name'),
      );
      return [];
    }
    const given = new Set(roleLines(spec));
    return prune || roleLines(old).every((line) => given.has(line))
      ? { action: 'update', kind: 'Role', name, spec, from: normalRole(old) }
      : [];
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
  return missing.map(([, { name, description }]) => ({ action: 'create', kind: 'Team', name, description }));
}

/** The roles and teams that the backend lacks, and the roles that differ. A definition is never deleted. */
export function planDefinitions(
  documents: Documents,
  live: State,
  options: PlanOptions,
  diagnostics: Diagnostic[],
): Definition[] {
  if (options.only) return [];
  const definitions = [
    ...roleDefinitions(documents, live, options, diagnostics),
    ...teamDefinitions(documents, live, diagnostics),
  ];
  return definitions.sort((a, b) => compare(a.kind, b.kind) || compare(a.name, b.name));
}
