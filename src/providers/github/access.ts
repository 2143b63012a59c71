import type { Binding } from '../../core/binding';
import { LEVELS, repo } from './names';

export const ARCHIVED = 'the repository is archived';

const byHand = (name: string) => `remove it in the settings of ${name}, under "Collaborators and teams"`;

/** A level that is new, or custom, is kept as it is. */
export function access(member: string, level: string, name: string): Binding {
  const role = level.toLowerCase().replaceAll(':', '-');
  const binding = { member, grant: `${role}:${repo(name)}` };
  if (LEVELS.includes(role)) return binding;
  return { ...binding, locked: `${level} is a custom or new repository role`, how: byHand(name) };
}

/** Access to an archived repository cannot be changed. */
export const frozen = (binding: Binding, name: string): Binding =>
  binding.locked ? binding : { ...binding, locked: ARCHIVED, how: `unarchive ${name} and apply, or ${byHand(name)}` };
