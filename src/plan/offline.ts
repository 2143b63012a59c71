import { adminsOf, adminTeams } from '../access/state/admins';
import { stateOfPolicies } from '../access/state/from-policies';
import type { State } from '../access/state/state';
import { isTeam, seatOf } from '../core/binding';
import { hasNoPolicies, type System } from '../repository/system';
import { adminWarnings } from './guards/admin-warnings';
import type { Verdict } from './guards/guard';
import { tooFewAdmins } from './guards/last-admin';

/** Whether an admin could exist whom no policy names: built in, in an external team, or left alone by the configuration. */
export function mayHaveOtherAdmins({ model, scope }: System, state: State): boolean {
  if (model.builtinAdmin || [...adminsOf(state)].some(isTeam)) return true;
  if (!scope) return false;
  const grants = [...model.admin, ...[...adminTeams(state)].map((team) => `member:${team}`)];
  // A pattern matches its own text, so the rules themselves are the members worth asking about, beside a stranger of each kind.
  const strangers = [...model.memberKinds.keys()].map((kind) => `${kind}:\0`);
  const members = [...strangers, ...scope.ignoredMembers];
  return members.some((member) => grants.some((grant) => scope.excludes(member, grant)));
}

/** What can be said of the admins without reading the live state. */
export function checkAdminsOffline(system: System): Verdict {
  const { desired, model } = system;
  const state = stateOfPolicies(
    desired,
    model,
    {},
    (grant) => model.admin.includes(grant) || seatOf(grant) !== undefined,
  );
  if (hasNoPolicies(system) || mayHaveOtherAdmins(system, state)) return { refusals: [], diagnostics: [] };
  const admins = adminsOf(state);
  const refusal = tooFewAdmins(
    model,
    `the policies make 0 admins, and at least 1 must hold ${model.admin.join(' or ')}`,
  );
  return { refusals: admins.size === 0 ? [refusal] : [], diagnostics: adminWarnings(state, admins, desired) };
}
