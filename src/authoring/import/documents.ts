import type { State } from '../../access/state/state';
import { isTeam, nameOf, seatOf, type Binding } from '../../core/binding';
import { append, groupBy, reach, sortedUnique } from '../../core/collections';
import type { RoleSpec } from '../../core/snapshot';
import { compare } from '../../core/text';
import { splitGrant } from '../../models/grants';
import { normalRole } from '../../models/roles';
import type { Desired } from '../../repository/compile/desired';
import type { Documents } from '../../repository/documents/documents';
import { policyName, slug, uniqueNames } from './names';

/** What the repository says already, which an import adds to. */
export interface Existing {
  documents: Documents;
  desired: Desired;
}

export interface Draft {
  /** The file that it belongs in, without an ending. */
  topic: string;
  document: { kind: string; metadata: { name: string }; spec: Spec };
}

interface Spec extends RoleSpec {
  members?: string[];
  maintainers?: string[];
  grants?: string[];
  external?: boolean;
}

/** Which custom roles become documents. */
export interface RoleChoice {
  /** Also those that no binding uses. Under `manage` they may be another repository's, whose edits apply would revert. */
  unused: boolean;
  without: ReadonlySet<string>;
}

/** Keeps any one policy well within the limit on the size of a file. */
const LONGEST_LIST = 20_000;

const chunks = <T>(items: T[]): T[][] =>
  Array.from({ length: Math.ceil(items.length / LONGEST_LIST) }, (_, index) =>
    items.slice(index * LONGEST_LIST, (index + 1) * LONGEST_LIST),
  );

const draft = (topic: string, kind: string, name: string, spec: Spec): Draft => ({
  topic,
  document: { kind, metadata: { name }, spec },
});

/** Grants with the same members make one policy. */
function policies(bindings: Binding[], { model }: State, existing: Existing): Draft[] {
  const taken = new Set(existing.documents.policies.map(({ name }) => name));
  const unique = uniqueNames((name) => taken.has(name));
  const holders = [...groupBy(bindings, ({ grant }) => grant)].map(([grant, held]) => ({
    grant,
    members: sortedUnique(held.map(({ member }) => member)),
  }));
  holders.sort((a, b) => compare(a.grant, b.grant));
  return [...groupBy(holders, ({ members }) => members.join('\n')).values()].flatMap((group) =>
    chunks(group[0]!.members).flatMap((members) =>
      chunks(group.map(({ grant }) => grant)).map((grants) => {
        const parts = grants.map((grant) => splitGrant(model, grant));
        const type = parts.some((part) => part.type === model.root) ? model.root : parts[0]!.type;
        return draft(
          slug(type === model.root ? type : `${type}-access`),
          'AccessPolicy',
          unique(policyName(members, parts)),
          { members, grants },
        );
      }),
    ),
  );
}

function teams(mentioned: string[], seats: Map<string, Binding[]>, { model, inventory }: State): Draft[] {
  return mentioned.map((team) => {
    const holding = (role: string) =>
      sortedUnique((seats.get(team) ?? []).filter(({ grant }) => grant.startsWith(role)).map(({ member }) => member));
    const maintainers = holding('maintainer:');
    const external = inventory.unlistedTeams.has(team) || model.teams.expand;
    const spec = external
      ? { external }
      : { maintainers: maintainers.length > 0 ? maintainers : undefined, members: holding('member:') };
    return draft('teams', 'Team', nameOf(team), spec);
  });
}

/** The custom roles that a policy has to name, with those that they include; and, if asked, any other that can be edited. */
function roles(bindings: Binding[], { model, inventory }: State, existing: Existing, choice: RoleChoice): Draft[] {
  const custom = new Map(
    (model.customRoles ? inventory.roles : [])
      .filter(({ name }) => !model.roles.has(name) && !choice.without.has(name))
      .map((role) => [role.name, role]),
  );
  const editable = [...custom.values()].filter(({ locked }) => locked === undefined).map(({ name }) => name);
  const needed = reach(
    [...(choice.unused ? editable : []), ...bindings.map(({ grant }) => splitGrant(model, grant).role)],
    (name) => custom.get(name)?.includes,
  );
  return [...needed].flatMap((name) => {
    if (!custom.has(name) || existing.documents.roles.has(name)) return [];
    const spec = normalRole(custom.get(name)!);
    return draft('roles', 'Role', name, {
      ...spec,
      description: spec.description && spec.description.length <= 256 ? spec.description : undefined,
    });
  });
}

export function draftDocuments(bindings: Binding[], live: State, existing: Existing, choice: RoleChoice): Draft[] {
  const isNew = (team: string) => !existing.documents.teams.has(team);
  const seats = new Map<string, Binding[]>();
  const grants: Binding[] = [];
  for (const binding of bindings) {
    const team = seatOf(binding.grant);
    // A Team that is there already is not edited: a policy grants the seats that it lacks.
    if (team && isNew(team)) append(seats, team, binding);
    else grants.push(binding);
  }
  const mentioned = sortedUnique([...seats.keys(), ...bindings.map(({ member }) => member).filter(isTeam)]).filter(
    isNew,
  );
  const drafts = [
    ...policies(grants, live, existing),
    ...teams(mentioned, seats, live),
    ...roles(grants, live, existing, choice),
  ];
  return drafts.sort(
    (a, b) => compare(a.topic, b.topic) || compare(a.document.metadata.name, b.document.metadata.name),
  );
}
