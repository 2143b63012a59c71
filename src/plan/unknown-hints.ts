import { baseOf } from '../access/hierarchy';
import { teamInPlaceOf } from '../access/state/signing-in';
import type { State } from '../access/state/state';
import { overloadsOf } from '../access/targets';
import { nameOf } from '../core/binding';
import { suggester } from '../core/suggest';
import { some } from '../core/text';
import type { Documents } from '../repository/documents/documents';

/** For each kind of name that the backend does not know: what was probably meant. */
export function hintsFor(live: State, { teams }: Documents) {
  const { model, inventory } = live;
  const nearMember = suggester([...(inventory.members ?? []), ...(inventory.teams ?? [])]);
  const nearResource = suggester(inventory.resources ?? []);

  function member(name: string): string | undefined {
    const team = teamInPlaceOf(live, name);
    return team && teams.has(team)
      ? `that role cannot log in, and a Team has its name. If it is a user, delete the Team and write ${name} for ${team}`
      : nearMember(name);
  }

  function resource(name: string): string | undefined {
    const overloads = baseOf(model, name) === name ? undefined : overloadsOf(live, baseOf(model, name));
    if (overloads) return `it has ${some(overloads, 3)}`;
    const ofOtherType = [...model.types.keys()]
      .map((type) => `${type}:${nameOf(name)}`)
      .find((other) => inventory.resources?.has(other));
    const outside = inventory.unread.includes('root') ? 'list it under "namespaces", if it exists' : undefined;
    return nearResource(name) ?? outside ?? (ofOtherType && `did you mean "${ofOtherType}"?`);
  }

  return {
    UnknownMember: member,
    UnknownResource: resource,
    UnknownRole: suggester(new Set(inventory.roles.map(({ name }) => name))),
  };
}
