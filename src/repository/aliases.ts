import { error, type Diagnostic } from '../core/diagnostic';
import type { Snapshot } from '../core/snapshot';
import { memberPlace } from './compile/desired';
import { personOf } from './people/accounts';
import type { System } from './system';

/** How much hangs on a name: leaving beats a grant, and a grant beats any other mention. */
function weightOf({ desired, accounts, scope }: System, name: string): number {
  if (desired.gone.has(name)) return 3;
  if (desired.bindings.has(name)) return 2;
  const isIgnored = scope?.ignoredMembers.some((pattern) => pattern.toLowerCase() === name.toLowerCase());
  return Number(Boolean(isIgnored) || desired.lapsed.has(name) || accounts.holders.has(name));
}

/**
 * A snapshot in which each member with two names has the one that the repository uses, or else the `preferred` one.
 * The other can be given nothing.
 */
export function inNamesOf(system: System, snapshot: Snapshot, preferred: 'member' | 'alias' = 'member'): Snapshot {
  if (!snapshot.aliases?.length) return snapshot;
  const lead = (member: string, alias: string) =>
    weightOf(system, alias) - weightOf(system, member) || Number(preferred === 'alias');
  const swapped = new Map(
    snapshot.aliases.flatMap(({ member, alias }) => (lead(member, alias) > 0 ? [[member, alias]] : [])),
  );
  const named = (member: string) => swapped.get(member) ?? member;
  const aliases = snapshot.aliases.map(({ member, alias }) => ({
    member: named(member),
    alias: swapped.has(member) ? member : alias,
  }));
  const ofPairs = new Set(aliases.flatMap(({ member, alias }) => [member, alias]));
  const unwritable = [
    ...(snapshot.unwritable ?? []).filter(({ member = '', resource }) => resource || !ofPairs.has(member)),
    ...aliases.map(({ member, alias }) => ({ member: alias, reason: `it is another name of ${member}` })),
  ];
  const bindings = snapshot.bindings.map((binding) => ({ ...binding, member: named(binding.member) }));
  return { ...snapshot, aliases, unwritable, bindings, caller: snapshot.caller && named(snapshot.caller) };
}

/** The names by which a policy reaches someone whose Person has the other name, each with that person. */
export function namesBesidePeople(
  { accounts, desired }: System,
  aliases: Iterable<readonly [string, string]>,
): { name: string; person: string }[] {
  return [...aliases]
    .flatMap(([one, other]) => [[one, other] as const, [other, one] as const])
    .flatMap(([name, other]) => {
      const person = personOf(accounts, other);
      return person && desired.bindings.has(name) && !accounts.holders.has(name) ? { name, person } : [];
    });
}

/** The backend forgets that two names are one member as soon as they are removed. Such a line would then invite them again. */
export function checkSecondNames(system: System, aliases: ReadonlyMap<string, string>): Diagnostic[] {
  return namesBesidePeople(system, aliases).map(({ name, person }) => {
    const [origins] = system.desired.bindings.get(name)!.values();
    const message = `${name} is another name of ${person}, so once they have left and are removed, this would invite them again`;
    return error('SecondName', message, memberPlace(origins![0]!, name), `write ${person} wherever ${name} is named`);
  });
}
