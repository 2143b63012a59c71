import { isTeam, nameOf, seatOf, type Binding } from '../../core/binding';
import { append, reach, sortedUnique } from '../../core/collections';
import { splitGrant } from '../../models/grants';
import { toApiRules } from '../../models/kubernetes/rules';
import { normalRole } from '../../models/roles';
import { plainId, slug, uniqueNames } from '../names';
import type { Draft } from './draft';
import { asWritten, teamKey, type Ground } from './ground';
import { groupBindings, teamTopic } from './policies';
import { resourceDrafts } from './resource-ids';
import { shorten } from './shorten';

/** What an import is to state. */
export interface Selection {
  bindings: Binding[];
  /** Teams to declare even if none of the bindings names them. */
  teams: string[];
  /** The custom roles that cannot be written. */
  withoutRoles: ReadonlySet<string>;
}

/** Keeps any one policy well within the limit on the size of a file. */
const LONGEST_LIST = 20_000;
const LONGEST_DESCRIPTION = 256;

const chunks = <T>(items: T[]): T[][] =>
  Array.from({ length: Math.ceil(items.length / LONGEST_LIST) }, (_, index) =>
    items.slice(index * LONGEST_LIST, (index + 1) * LONGEST_LIST),
  );

function policies(bindings: Binding[], ground: Ground): Draft[] {
  const { system, repository } = ground;
  const taken = new Set([...system.documents.policies, ...repository.shared.policies].map(({ name }) => name));
  const unique = uniqueNames((name) => taken.has(name));
  const nameFrom = (wishes: string[]) => {
    const isShared = system.named && taken.has(slug(wishes[0]!));
    return unique(...(isShared ? [`${system.name}-${wishes[0]}`] : wishes).map(slug));
  };
  return groupBindings(bindings, system.model, (member) => asWritten(ground, member)).flatMap(
    ({ topic, names, ...all }) =>
      chunks(all.members).flatMap((members) =>
        chunks(all.grants).map((grants): Draft => ({
          topic,
          kind: 'AccessPolicy',
          name: nameFrom(names),
          spec: { members, grants },
        })),
      ),
  );
}

/** On one line, since a line of a longer text could be taken for a key that is indented too far. */
function shortened(description = ''): string | undefined {
  const text = description.replace(/[\s\p{Cc}\p{Cs}]+/gu, ' ').trim();
  if (text.length <= LONGEST_DESCRIPTION) return text || undefined;
  return `${text.slice(0, LONGEST_DESCRIPTION - 1).replace(/\p{Cs}$/u, '')}…`;
}

/** Whether a row of CSV gives this seat already. Written twice, it would outlast a move to another team. */
function isInCsv({ system, destination }: Ground, team: string, member: string): boolean {
  const seesCsv = destination.reads !== undefined && (destination.shared || !system.named);
  const teams = seesCsv ? system.accounts.holders.get(member)?.teams : [];
  return teams?.some(({ value }) => teamKey(system.model, value) === team) ?? false;
}

function team(key: string, seats: Binding[], ground: Ground): Draft {
  const { model, inventory } = ground.live;
  const holding = (role: string) =>
    sortedUnique(seats.filter(({ grant }) => grant.startsWith(role)).map(({ member }) => member));
  const maintainers = holding('maintainer:');
  const members = holding('member:').filter((member) => !isInCsv(ground, key, member));
  const details = ground.teamDetails.get(key);
  const external = inventory.unlistedTeams.has(key) || model.teams.expand || details?.external;
  const body = external ? { external } : { maintainers: maintainers.length > 0 ? maintainers : undefined, members };
  const spec = {
    displayName: details?.displayName === nameOf(key) ? undefined : shortened(details?.displayName),
    description: shortened(ground.descriptions.get(key)),
    secret: details?.secret,
    id: details?.id === undefined ? undefined : plainId(details.id),
    ...body,
  };
  return { topic: teamTopic(key), kind: 'Team', name: nameOf(key), spec };
}

/** The custom roles that a policy has to name, with those that they include; and any other that is surely ours to edit. */
function roles(bindings: Binding[], without: ReadonlySet<string>, ground: Ground): Draft[] {
  const { model, inventory } = ground.live;
  const custom = new Map(
    (model.customRoles ? inventory.roles : [])
      .filter(({ name }) => !model.roles.has(name) && !without.has(name))
      .filter(({ locked }) => !model.liveRoles || (inventory.instance !== undefined && locked === undefined))
      .map((role) => [role.name, role]),
  );
  if (custom.size === 0) return [];
  // Under `manage` an unused role may be another repository's, whose edits apply would revert.
  const takesUnused = ground.destination.system.manage.length === 0 && !ground.destination.shared;
  const unused = [...custom.values()].filter(({ locked }) => takesUnused && locked === undefined);
  const needed = reach(
    [...unused.map(({ name }) => name), ...bindings.map(({ grant }) => splitGrant(model, grant).role)],
    (name) => custom.get(name)?.includes,
  );
  return sortedUnique(needed).flatMap((name): Draft | [] => {
    if (!custom.has(name) || ground.system.documents.roles.has(name)) return [];
    const spec = normalRole({ ...custom.get(name)!, extras: undefined });
    const rules = model.actions?.kubernetes ? toApiRules(spec.rules) : spec.rules;
    // A description that is cut would be an edit of the role. One that is left out is left alone.
    const description =
      spec.description && spec.description.length <= LONGEST_DESCRIPTION ? spec.description : undefined;
    return { topic: { section: 'roles', name }, kind: 'Role', name, spec: { ...spec, rules, description } };
  });
}

export function draftDocuments({ bindings, teams, withoutRoles }: Selection, ground: Ground): Draft[] {
  const isNew = (key: string) => !ground.declared.has(key);
  const seats = new Map<string, Binding[]>();
  const grants: Binding[] = [];
  for (const binding of bindings) {
    const key = seatOf(binding.grant);
    // A Team that is there already is not edited: a policy grants the seats that it lacks.
    if (key && isNew(key)) append(seats, key, binding);
    else grants.push(binding);
  }
  const mentioned = sortedUnique([...teams, ...seats.keys(), ...bindings.map(({ member }) => member).filter(isTeam)]);
  return [
    ...mentioned.filter(isNew).map((key) => team(key, seats.get(key) ?? [], ground)),
    ...policies(shorten(grants, ground), ground),
    ...roles(grants, withoutRoles, ground),
    ...resourceDrafts(grants, ground),
  ];
}
