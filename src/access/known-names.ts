import { isPattern } from '../core/pattern';
import { splitGrant } from '../models/grants';
import type { Model } from '../models/model';
import { effectiveRules } from '../models/roles';
import { isOpen } from '../models/selectors';
import { expectationsIn, type Documents } from '../repository/documents/documents';
import { baseOf, lineage } from './hierarchy';
import type { State } from './state/state';

/** Every member whom the documents or the state name, also in a policy that has expired. */
export function knownMembers({ byMember, inventory, index }: State, documents: Documents): Set<string> {
  const entries = [
    ...documents.policies.flatMap(({ members }) => members),
    ...[...documents.teams.values(), ...documents.rosters.values()].flatMap(({ members, maintainers }) => [
      ...members,
      ...maintainers,
    ]),
    ...expectationsIn(documents.tests).flatMap(({ members }) => members),
  ];
  const names = [
    ...entries.map(({ value }) => value),
    ...documents.teams.keys(),
    ...[...documents.resources.values()].flatMap(({ owner }) => owner ?? []),
    ...byMember.keys(),
    ...index().seats.keys(),
    ...inventory.implied.flatMap(({ member }) => member ?? []),
    ...[
      inventory.members,
      inventory.teams,
      inventory.unlistedTeams,
      inventory.suspended,
      inventory.builtinAdmins,
    ].flatMap((list) => [...(list ?? [])]),
  ];
  return new Set(names.filter((name) => !isPattern(name)));
}

/** What must exist if this resource does, outermost first: those above it and itself, but not its version. */
export function namesIn(model: Model, resource: string): string[] {
  const separator = model.actions?.paths ? model.actions.separators[0]! : undefined;
  const names = separator
    ? resource.split(separator).map((_, at, segments) => segments.slice(0, at + 1).join(separator))
    : lineage(model, resource)
        .map(([name]) => baseOf(model, name!))
        .reverse();
  return names.filter((name) => name !== model.root && !isOpen(model, name));
}

function rulePaths({ model, inventory }: State, { roles }: Documents): string[] {
  if (!model.actions?.paths) return [];
  const specs = [...model.roles.values(), ...inventory.roles, ...[...roles.values()].map(({ spec }) => spec)];
  return specs.flatMap(({ rules }) => effectiveRules(rules, model)).flatMap(({ resources }) => resources ?? []);
}

/** Every resource that the documents or the state name. A pattern names none. */
export function knownResources(state: State, documents: Documents): Set<string> {
  const { model, inventory } = state;
  const grants = new Set(inventory.implied.map(({ grant }) => grant));
  for (const policy of documents.policies) for (const { value } of policy.grants) grants.add(value);
  for (const held of state.byMember.values()) for (const { grant } of held) grants.add(grant);
  const names = new Set([
    ...[...grants].map((grant) => splitGrant(model, grant).resource),
    ...[...documents.resources.values()].flatMap(({ name, contains }) => [name, ...contains]),
    ...expectationsIn(documents.tests).map(({ resource }) => resource),
    ...rulePaths(state, documents),
    ...documents.teams.keys(),
    ...(inventory.teams ?? []),
    ...(inventory.resources ?? []),
  ]);
  return new Set([...names].flatMap((name) => namesIn(model, name)));
}
