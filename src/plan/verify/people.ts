import type { View } from '../../access/duties';
import { knownMembers } from '../../access/known-names';
import { parseMember, parseName } from '../../access/queries';
import { memberSlips } from '../../access/slips';
import { isPerson } from '../../core/binding';
import { sortedUnique } from '../../core/collections';
import { collect, warning, type Diagnostic } from '../../core/diagnostic';
import { compare, some } from '../../core/text';
import { personOf } from '../../repository/people/accounts';
import { hasLeft, personKey, statesAccount, type People, type Person } from '../../repository/people/person';
import type { System } from '../../repository/system';
import type { Finding } from './finding';
import { deletedAmong } from './leavers';

/** A leaver, and the systems in which nothing could be looked for, since their account there is not known. */
export interface Leaver {
  person: string;
  unknownIn: string[];
}

/** The members that some names stand for. One who is asked about by a second name is there under both. */
export const membersIn = (system: System, names: string[]): string[] => [
  ...new Set(names.flatMap((name) => collect([], () => [parseName(system, name), parseMember(system, name)]) ?? [])),
];

/** The people that some names stand for, by handle or by an account; or without names, everyone. */
export function peopleMeant(people: People, systems: System[], names: string[]): Person[] {
  if (names.length === 0) return [...people.values()];
  const keys = systems.flatMap((system) =>
    membersIn(system, names).map((member) => personOf(system.accounts, member) ?? member),
  );
  return sortedUnique(keys).flatMap((key) => people.get(key) ?? []);
}

export function leaversAmong(people: Person[], systems: System[], now: number): Leaver[] {
  const isUnknown = (person: Person) => (system: System) =>
    !system.accounts.members.has(personKey(person)) && !statesAccount(person, system.name);
  return people
    .filter((person) => hasLeft(person, now))
    .map((person) => ({
      person: personKey(person),
      unknownIn: systems.filter(isUnknown(person)).map(({ name }) => name),
    }))
    .sort((a, b) => compare(a.person, b.person));
}

/** Whether someone is to be proved out of a system, a part of which could hold their access and was not seen. */
export function leavesUnproved({ system, evaluator }: View, names: string[], leavers: Leaver[]): boolean {
  if (!evaluator.state.inventory.partial) return false;
  const withAccount = new Set([...system.accounts.holders.values()].map(personKey));
  return (
    leavers.some(({ person }) => withAccount.has(person)) || deletedAmong(system, membersIn(system, names)).length > 0
  );
}

const lower = (member: string) => member.toLowerCase();

/** The findings about the named members. Where a leaver's account is not known, any that is nobody's may be theirs. */
export function findingsAbout(
  findings: Finding[],
  names: string[],
  people: Person[],
  leavers: Leaver[],
  systems: System[],
): Finding[] {
  const members = new Map(systems.map((system) => [system.name, new Set(membersIn(system, names).map(lower))]));
  const keys = new Set(people.map(personKey));
  return findings.flatMap((finding) => {
    const { code, system, member, person = '', message } = finding;
    if ((members.get(system)!.has(lower(member)) && (!person || code === 'LeaverHasAccess')) || keys.has(person))
      return finding;
    const unplaced = code === 'UnknownAccount' ? leavers.filter(({ unknownIn }) => unknownIn.includes(system)) : [];
    return unplaced.length > 0
      ? { ...finding, message: `${message}; it may be that of ${some(unplaced.map((leaver) => leaver.person))}` }
      : [];
  });
}

/** Why a clean result says less of these people than their asker may think. */
export function doubtsAbout(people: Person[], leavers: Leaver[]): Diagnostic[] {
  return people.flatMap((person) => {
    const key = personKey(person);
    const { unknownIn } = leavers.find((leaver) => leaver.person === key) ?? {};
    if (!unknownIn)
      return warning(
        'NotALeaver',
        `${key} has not left, so what the policies grant them is no finding`,
        undefined,
        `see "rbac access ${key} --remote"`,
      );
    const message = `${key} has no known account in ${some(unknownIn)}, so nothing is proved there`;
    return unknownIn.length > 0
      ? warning('NoAccount', message, person.at, 'give the account, or false if there is none')
      : [];
  });
}

/** A slip in a name holds nothing anywhere, and would pass. */
export function slipsIn(names: string[], views: View[]): Diagnostic[] {
  return names.flatMap((name) => {
    const asked = views.flatMap((view) => membersIn(view.system, [name]).map((member) => ({ ...view, member })));
    const isKnown = ({ system, evaluator, member }: (typeof asked)[number]) =>
      isPerson(member) ||
      system.accounts.holders.has(member) ||
      knownMembers(evaluator.state, system.documents).has(member);
    if (asked.length === 0 || asked.some(isKnown)) return [];
    const [near] = asked.flatMap(({ system, evaluator, member }) =>
      memberSlips(evaluator.state, system.documents, member),
    );
    return (
      near ??
      warning(
        'UnknownMember',
        `nothing that was read names ${name}`,
        undefined,
        'that is as it should be for someone who is out; check the spelling',
      )
    );
  });
}
