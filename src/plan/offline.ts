import { adminsOf, adminTeams } from '../access/state/admins';
import { stateOfPolicies } from '../access/state/from-policies';
import type { State } from '../access/state/state';
import { isTeam, seatOf } from '../core/binding';
import type { Diagnostic } from '../core/diagnostic';
import { withoutColonSpaces } from '../models/spelling';
import { hasNoPolicies, type Repository } from '../repository/load';
import { adminWarnings } from './guards/admin-warnings';
import { tooFewAdmins } from './guards/last-admin';
import type { Refusal } from './plan';

/** Whether an admin could exist whom no policy names: built in, in an external team, or left alone by the configuration. */
export function mayHaveOtherAdmins({ model, scope, config }: Repository, state: State): boolean {
  if (model.builtinAdmin || [...adminsOf(state)].some(isTeam)) return true;
  if (!scope) return false;
  const grants = [...model.admin, ...[...adminTeams(state)].map((team) => `member:${team}`)];
  // A pattern matches its own text, so the rules themselves are the members worth asking about, beside a stranger of each kind.
  const strangers = [...model.memberKinds.keys()].map((kind) => `${kind}:\0`);
  const members = [...strangers, ...config.ignore.flatMap(({ member }) => (member ? withoutColonSpaces(member) : []))];
  return members.some((member) => grants.some((grant) => scope(member, grant)));
}

/** What can be said of the admins without reading the live state. */
export function checkAdminsOffline(repository: Repository): { refusals: Refusal[]; diagnostics: Diagnostic[] } {
  const { desired, model } = repository;
  const state = stateOfPolicies(
    desired,
    model,
    [],
    (grant) => model.admin.includes(grant) || seatOf(grant) !== undefined,
  );
  if (hasNoPolicies(repository) || mayHaveOtherAdmins(repository, state)) return { refusals: [], diagnostics: [] };
  const admins = adminsOf(state);
  const refusal = tooFewAdmins(
    model,
    `the policies make 0 admins, and at least 1 must hold ${model.admin.join(' or ')}`,
  );
  return { refusals: admins.size === 0 ? [refusal] : [], diagnostics: adminWarnings(state, admins, desired) };
}
