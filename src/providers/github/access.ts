import { kindOf, nameOf, type Binding } from '../../core/binding';
import type { Implied } from '../../core/snapshot';
import { LEVELS, repo } from './names';

export const ARCHIVED = 'the repository is archived';

const byHand = (name: string) => `remove it in the settings of ${name}, under "Collaborators and teams"`;

const roleOf = (level: string) => level.toLowerCase().replaceAll(':', '-');

/** A level that is new, or custom, is kept as it is. */
export function access(member: string, level: string, name: string): Binding {
  const role = roleOf(level);
  const binding = { member, grant: `${role}:${repo(name)}` };
  if (LEVELS.includes(role)) return binding;
  return { ...binding, locked: `${level} is a custom or new repository role`, how: byHand(name) };
}

/** Access to an archived repository cannot be changed. */
export const frozen = (binding: Binding, name: string): Binding =>
  binding.locked ? binding : { ...binding, locked: ARCHIVED, how: `unarchive ${name} and apply, or ${byHand(name)}` };

/** A custom role gives all of the level that it is built on. Where that is not known, any role lets its holder read. */
export function impliedByRoles(bindings: Binding[], customRoles: ReadonlyMap<string, string>): Implied[] {
  const levels = new Map([...customRoles].map(([name, level]) => [roleOf(name), level]));
  return bindings.flatMap(({ member, grant }) => {
    const [role, resource] = [kindOf(grant), nameOf(grant)];
    if (LEVELS.includes(role) || kindOf(resource) !== 'repo') return [];
    const level = levels.get(role);
    const reason = level
      ? `the custom role ${role}, which is built on ${level}`
      : `the role ${role}, which gives at least this`;
    return { member, holding: grant, grant: `${level ?? 'read'}:${resource}`, reason };
  });
}
