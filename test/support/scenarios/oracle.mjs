import { grantedBy, heldBy, holds, revokedBy, stepsOf, withSteps } from './backend.mjs';
import { PEOPLE } from './generate.mjs';
import { isTeam, projectOf, resourceOf, seatOf } from './worlds.mjs';

/* What a trial's states mean, worked out from the bindings and from `can` alone. */

export const minus = (these, those) => these.filter((item) => !those.includes(item));
export const common = (these, those) => these.filter((item) => those.includes(item));

/** The state after some of a plan's steps, in an order that loses nothing on the way. */
export function after({ world, before }, steps) {
  const turn = ({ kind, action, follows }) => (kind ? 0 : action === 'remove' ? 2 : follows ? 3 : 1);
  return withSteps(
    world,
    before,
    steps.toSorted((left, right) => turn(left) - turn(right)),
  );
}

/** Whether apply is to send a step at all. */
export const isDoable = ({ blocked, held }) => blocked === undefined && held === undefined;

/** The state that the plan promises. */
export const wholeOf = (trial) => after(trial, stepsOf(trial.plan).filter(isDoable));

export function isMade(state, step) {
  if (step.kind === 'Team') return state.teams.includes(`team:${step.name}`);
  if (step.kind === 'Role') {
    const parts = (spec) => JSON.stringify([spec?.permissions ?? [], spec?.includes ?? [], spec?.rules ?? []]);
    return parts(state.roles.find(({ name }) => name === step.name)) === parts(step.spec);
  }
  const [granted, revoked] = [grantedBy(step), revokedBy(step)];
  return (!granted || holds(state, step.member, granted)) && !(revoked && holds(state, step.member, revoked));
}

export const isExpiry = ({ expired }, step) =>
  expired.some(({ member, grant }) => member === step.member && grant === revokedBy(step));

/** The bindings of a member that the policies decide. */
export const managed = ({ ignore }, state, member) =>
  heldBy(state, member).filter(
    ({ grant, locked }) =>
      !locked &&
      seatOf(grant) !== 'team:external' &&
      !ignore.some((rule) => rule.grant === grant && (rule.member ?? member) === member),
  );

/** A member and every team that they are in, by the bindings that `count`. */
export function withTeams(state, member, counts = () => true) {
  const found = new Set([member]);
  for (const holder of found)
    for (const binding of heldBy(state, holder))
      if (seatOf(binding.grant) && counts(binding)) found.add(seatOf(binding.grant));
  return [...found];
}

/** Those who surely can act as an admin. The unlisted team counts only if it did at the `start` of the run. */
export function admins(trial, state, start = trial.before) {
  const active = (binding) => binding.state === undefined;
  const isAdmin = (within, member) =>
    withTeams(within, member, active).some((holder) =>
      heldBy(within, holder).some((binding) => binding.grant === trial.world.admin && active(binding)),
    );
  return PEOPLE.filter((member) => {
    if (isTeam(member)) return isAdmin(start, member) && isAdmin(state, member);
    const known = state.members?.includes(member) ?? true;
    return known && !state.suspended?.includes(member) && isAdmin(state, member);
  });
}

/** The access that a binding gives someone in a state: what it gives alone, and what it adds to the rest. */
export function givenBy({ access }, state, { member, grant }, person) {
  if (!holds(state, member, grant) || !withTeams(state, person).includes(member)) return [];
  const isIt = (binding) => binding.member === member && binding.grant === grant;
  const without = { ...state, bindings: state.bindings.filter((binding) => !isIt(binding)) };
  const teams = seatOf(grant) ? withTeams(state, seatOf(grant)) : [];
  const stays = (binding) => isIt(binding) || seatOf(binding.grant) || teams.includes(binding.member);
  // The other roles are emptied and not taken away, since a nearer role hides a farther one and any role hides the default.
  const emptied = (binding) => (stays(binding) ? binding : { ...binding, grant: `empty:${resourceOf(binding.grant)}` });
  const bindings = [...state.bindings.map(emptied), { member: person, grant: 'empty:org' }];
  const alone = access({ ...state, bindings, roles: [...state.roles, { name: 'empty' }] }, person);
  // Alone, a role on a project may lack the prerequisites of its environments.
  const isGiven = (line) => alone.includes(line) || alone.includes(projectOf(line));
  return access(state, person).filter((line) => isGiven(line) || !access(without, person).includes(line));
}
