import type { Snapshot } from '../core/snapshot';
import type { System } from './system';

/** How much hangs on a name: leaving beats a grant, and a grant beats any other mention. */
function weightOf({ desired, accounts, scope }: System, name: string): number {
  if (desired.gone.has(name)) return 3;
  if (desired.bindings.has(name)) return 2;
  const isIgnored = scope?.ignoredMembers.some((pattern) => pattern.toLowerCase() === name.toLowerCase());
  return Number(Boolean(isIgnored) || desired.lapsed.has(name) || accounts.holders.has(name));
}

/** A snapshot in which each member with two names has the one that the repository uses. The other can be given nothing. */
export function inNamesOf(system: System, snapshot: Snapshot): Snapshot {
  if (!snapshot.aliases?.length) return snapshot;
  const swapped = new Map(
    snapshot.aliases.flatMap(({ member, alias }) =>
      weightOf(system, alias) > weightOf(system, member) ? [[member, alias]] : [],
    ),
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
