import { isTeam } from '../../core/binding';
import type { Diagnostic } from '../../core/diagnostic';
import type { Snapshot } from '../../core/snapshot';
import { namesBesidePeople } from '../../repository/aliases';
import type { System } from '../../repository/system';

/** Asks a system for the second names of its members, where its backend has such. */
export type AliasLookUp = (system: System) => Promise<NonNullable<Snapshot['aliases']> | Diagnostic>;

export interface SecondNames {
  /** By system: the name under which the policies grant to the person, and that their Person does not have. */
  names: Map<string, string>;
  diagnostics: Diagnostic[];
}

const grantsToStrangers = ({ desired, accounts }: System): boolean =>
  [...desired.bindings.keys()].some((member) => !isTeam(member) && !accounts.holders.has(member));

/** A backend knows a leaver's two names only until they are removed, so this is the time to write the other down. */
export async function findSecondNames(systems: System[], person: string, lookUp: AliasLookUp): Promise<SecondNames> {
  const found: SecondNames = { names: new Map(), diagnostics: [] };
  for (const system of systems.filter((each) => each.accounts.members.has(person) && grantsToStrangers(each))) {
    const aliases = await lookUp(system);
    if (!Array.isArray(aliases)) {
      found.diagnostics.push({ ...aliases, system: system.named ? system.name : undefined });
      continue;
    }
    const pairs = aliases.map(({ member, alias }) => [member, alias] as const);
    const theirs = namesBesidePeople(system, pairs).find((each) => each.person === person);
    if (theirs) found.names.set(system.name, theirs.name);
  }
  return found;
}
