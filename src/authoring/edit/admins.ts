import { adminPowerIn } from '../../access/admin-power';
import { adminsOf } from '../../access/state/admins';
import { stateOfPolicies } from '../../access/state/from-policies';
import { isTeam, seatOf } from '../../core/binding';
import { compile } from '../../repository/compile/compile';
import type { Documents, Entry, Named, Team } from '../../repository/documents/documents';
import { customRoles, type System } from '../../repository/system';
import { groupKey, type Group } from './groups';
import type { Sides } from './meaning';
import { standsFor, type Subject } from './subject';

const mayLeadToAdmin = ({ model }: System, grant: string): boolean =>
  grant.endsWith(`:${model.root}`) || seatOf(grant) !== undefined || model.admin.includes(grant);

const stateOf = (system: System) =>
  stateOfPolicies(system.desired, system.model, { roles: customRoles(system) }, (grant) =>
    mayLeadToAdmin(system, grant),
  );

export const hasAdmin = (system: System): boolean => adminsOf(stateOf(system)).size > 0;

/** Whether the subject, or anyone in it, comes by an admin's power. */
export function gainsAdmin({ before, after }: Sides, subject: Subject): boolean {
  const [had, has] = [before, after].map((system) => adminPowerIn(stateOf(system)).has);
  return [...standsFor(after, subject)].some((member) => has!(member) && !had!(member));
}

/** No policy can name this member, so it holds nothing but what a trial gives it. */
const STRANGER = 'user:\0';

/** Just what bears on the stranger's way to admin, with the stranger in the groups that are `joined`. */
function trialDocuments(system: System, joined: ReadonlySet<string>): Documents {
  const { documents } = system;
  const membersOf = (kind: Group['kind'], { at }: Named, members: Entry[]) => [
    ...members.filter(({ value }) => isTeam(value)),
    ...(joined.has(groupKey(kind, at)) ? [{ ...at, value: STRANGER }] : []),
  ];
  const seated = (team: Team) => membersOf('team', team, [...team.members, ...team.maintainers]);
  const teams = (all: Map<string, Team>) =>
    new Map([...all].map(([key, team]) => [key, { ...team, members: seated(team), maintainers: [] }]));
  const policies = documents.policies.flatMap((policy) => {
    const members = membersOf('policy', policy, policy.members);
    const grants = members.length > 0 ? policy.grants.filter(({ value }) => mayLeadToAdmin(system, value)) : [];
    return grants.length > 0 ? { ...policy, members, grants } : [];
  });
  return { ...documents, policies, teams: teams(documents.teams), rosters: teams(documents.rosters), tests: [] };
}

/**
 * What joining a group, on top of those already `joined`, would give: the systems in which it is an admin's power, and
 * the teams that it makes a maintainer of. It is compiled, not reasoned about, so that nested teams, stand-ins and roles
 * that add up to admin all count as they do in a plan.
 */
export function powerThrough(group: Group, joined: Group[]): { admin: System[]; leads: Team[] } {
  const keys = new Set([...joined, group].map(({ kind, at }) => groupKey(kind, at)));
  const trials = group.systems.map((system) => {
    const trial = { ...system, documents: trialDocuments(system, keys), scope: undefined };
    return { ...trial, desired: compile(trial, []) };
  });
  const leads = trials.flatMap(({ desired, documents }) =>
    [...(desired.bindings.get(STRANGER)?.keys() ?? [])]
      .filter((grant) => grant.startsWith('maintainer:'))
      .flatMap((grant) => documents.teams.get(seatOf(grant) ?? '') ?? []),
  );
  return { admin: group.systems.filter((_, index) => adminPowerIn(stateOf(trials[index]!)).has(STRANGER)), leads };
}
