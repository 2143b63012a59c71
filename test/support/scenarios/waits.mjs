import { heldBy, holds, nameOf, revokedBy, stepsOf, withStep } from './backend.mjs';
import { PEOPLE, TEAMS } from './generate.mjs';
import { admins, after, common, givenBy, isExpiry, isMade, managed, minus, wholeOf, withTeams } from './oracle.mjs';
import { isTeam, onRoot, resourceOf, roleOf, seatOf } from './worlds.mjs';

/* Why a revoke may wait. Nothing here reads the reasons that the plan gives. */

const EVERYONE = [...new Set([...PEOPLE, ...TEAMS])];
const grantsOf = (bindings, member) =>
  bindings.filter((binding) => binding.member === (member ?? binding.member)).map(({ grant }) => grant);
const same = (these, those) => these.length > 0 && String(these.toSorted()) === String(those.toSorted());

/** Whether two role edits each give something that the other takes. Whichever is written first may be the one left alone. */
export function areSwap(trial, edits) {
  const [member] = PEOPLE;
  const { roles } = after(trial, edits);
  const gives = ({ name }) =>
    trial.access({ formatVersion: 1, roles, bindings: [{ member, grant: `${name}:org` }] }, member);
  const replaces = (one, other) => common(gives(one), takenBy(trial, other)).length > 0;
  return edits.length === 2 && replaces(edits[0], edits[1]) && replaces(edits[1], edits[0]);
}

/** What a role edit or a change of role takes from someone who holds nothing else. */
function takenBy(trial, step) {
  const [member] = PEOPLE;
  const alone = ({ roles }, grant) => trial.access({ formatVersion: 1, roles, bindings: [{ member, grant }] }, member);
  const [old, next] = step.kind ? [`${step.name}:org`, `${step.name}:org`] : [step.from, step.grant];
  return minus(
    alone(trial.before, old),
    alone(after(trial, step.kind ? [step] : (trial.plan.definitions ?? [])), next),
  );
}

export const isRevoke = (trial, step) =>
  step.action === 'remove' || (['change', 'update'].includes(step.action) && takenBy(trial, step).length > 0);

/** The access that a step would take from a member, at the start or at the end, if they had no other way to it. */
function atStake(trial, step, member) {
  const { world, access, before, end } = trial;
  const given = (state, binding) => givenBy(trial, state, binding, member);
  return [before, end].flatMap((state) => {
    const made = withStep(world, state, step);
    const routes = step.kind
      ? withTeams(state, member)
          .flatMap((holder) => heldBy(state, holder))
          .flatMap((binding) => minus(given(state, binding), given(made, binding)))
      : given(state, { member, grant: revokedBy(step) });
    return [...routes, ...minus(access(state, member), access(made, member))];
  });
}

/** The whole plan would have left this member some of that access, and without the failed steps it would not. */
function replacementFailed(trial, step, failed) {
  const { access, before, plan } = trial;
  const whole = after(trial, stepsOf(plan));
  // Without what failed outright, or also without what was held for it.
  const causes = failed.filter((other) => other.blocked || nameOf(other) === trial.fault?.step);
  const lacking = [causes, failed].map((missing) => after(trial, minus(stepsOf(plan), missing)));
  // A team's revoke waits only for the team's own replacement, so its people are not asked.
  return (step.kind ? EVERYONE : [step.member]).some((member) => {
    const promised = common(common(atStake(trial, step, member), access(before, member)), access(whole, member));
    return lacking.some((state) => minus(promised, access(state, member)).length > 0);
  });
}

/** Of things described by their lists, the one old and the one new that match each other and no other. */
function twins(olds, news) {
  const matches = (list, others) => others.filter(([, other]) => same(list, other)).length;
  return olds.filter(([, list]) => matches(list, olds) === 1 && matches(list, news) === 1).map(([name]) => name);
}

function renamedMembers(trial) {
  const { before, wanted } = trial;
  const wants = (member) => grantsOf(wanted, member);
  const people = PEOPLE.filter((member) => !isTeam(member));
  return twins(
    people.filter((member) => wants(member).length === 0).map((name) => [name, grantsOf(managed(trial, before, name))]),
    people.filter((member) => before.members?.includes(member) === false).map((name) => [name, wants(name)]),
  );
}

function renamedResources(trial) {
  const { before, wanted } = trial;
  const on = (bindings, resource) =>
    bindings.filter(({ grant }) => resourceOf(grant) === resource).map(({ member, grant }) => member + roleOf(grant));
  const [, unknown] = trial.world.moved ?? [];
  const live = EVERYONE.flatMap((member) => managed(trial, before, member));
  const unnamed = (before.resources ?? []).filter((resource) => on(wanted, resource).length === 0);
  return twins(
    unnamed.map((resource) => [resource, on(live, resource)]),
    [[unknown, on(wanted, unknown)]],
  );
}

function byGuard(trial, step) {
  const { world, plan, end } = trial;
  // A hold that the plan foretold was judged on the state that the plan promised.
  const state = step.held ? wholeOf(trial) : end;
  const [now, left] = [state, withStep(world, state, step)].map((each) => admins(trial, each));
  if (left.length === 0 && now.length > 0) return 'the last admin';
  // An override covers the lockout that the plan showed, and not one that a failure brings about.
  const isShown = plan.overrides?.some(({ code }) => code === 'SelfLockout');
  if (!isShown && minus(now, left).includes(end.caller)) return 'the caller';
}

function byCase(trial, step, failed) {
  if (isExpiry(trial, step)) return undefined;
  if (!step.kind && renamedMembers(trial).includes(step.member)) return 'member renamed';
  if (!step.kind && renamedResources(trial).includes(resourceOf(revokedBy(step)))) return 'resource renamed';
  if (failed.length > 0 && replacementFailed(trial, step, failed)) return 'replacement failed';
}

/** The reasons that exist only where leaving the organisation ends all of a member's access. */
function byMembership(trial, step, reasons) {
  const { world, end, ignore, wanted, flags } = trial;
  const { member, grant } = step;
  if (!world.entryRole || step.kind || isTeam(member)) return undefined;
  const others = [...reasons].filter(([other]) => other !== step && other.member === member);
  const isOwnRevoke =
    flags === '--only expired'
      ? isExpiry(trial, step)
      : minus(grantsOf(managed(trial, end, member)), grantsOf(wanted, member)).includes(grant);
  if (!isOwnRevoke) return others.some(([other]) => onRoot(other.grant)) ? 'goes with the member' : undefined;

  if (!onRoot(grant) || heldBy(withStep(world, end, step), member).length > 0) return undefined;
  if (ignore.some((rule) => rule.member === member)) return 'ignored by name';
  if (common(grantsOf(wanted, member), grantsOf(end.bindings, member)).some(seatOf)) return 'a wanted seat';
  const waits = ([, reason]) => reason && !['the fault', 'goes with the member'].includes(reason);
  if (!isExpiry(trial, step) && others.some(waits)) return 'would take what waits';
}

/** A change of role is one step, so it cannot be sent without its new role. What has expired must end all the same. */
function byNewRole(trial, step, failed) {
  const { before, end } = trial;
  if (step.action !== 'change') return undefined;
  // `can` denies everything to someone who is not in the directory, so nothing outlives its expiry here.
  if (!isTeam(step.member) && before.members?.includes(step.member) === false) return 'unknown member';
  const role = roleOf(step.grant);
  const parts = [role, ...(end.roles.find(({ name }) => name === role)?.includes ?? [])];
  return !isExpiry(trial, step) && failed.some(({ name }) => parts.includes(name)) ? 'new role not defined' : undefined;
}

/** Each planned revoke that was not made, with why it may wait. One that may not has no reason. */
export function waitingRevokes(trial) {
  const { plan, end, fault } = trial;
  // A grant that was to follow a leaving still shows in someone who did not leave.
  const isFailedRegrant = (step) =>
    step.follows && step.action === 'add' && (nameOf(step) === fault?.step || fault?.step.includes(' Role '));
  const unmade = stepsOf(plan).filter((step) => !isMade(end, step) || isFailedRegrant(step));
  const isWaiting = (step) => isRevoke(trial, step) && (step.kind || holds(end, step.member, revokedBy(step)));
  const reasons = new Map(unmade.filter(isWaiting).map((step) => [step, undefined]));

  function reasonFor(step) {
    if (nameOf(step) === fault?.step) return 'the fault';
    // A revoke can give something too, but only one that has a reason of its own can excuse another.
    const failed = unmade.filter(
      (other) =>
        other !== step &&
        (other.action !== 'remove' || nameOf(other) === fault?.step) &&
        (!reasons.has(other) || reasons.get(other)),
    );
    return (
      byGuard(trial, step) ??
      byCase(trial, step, failed) ??
      byMembership(trial, step, reasons) ??
      byNewRole(trial, step, failed)
    );
  }
  for (let pass = 0; pass < reasons.size; pass++)
    for (const [step, reason] of reasons) reasons.set(step, reason ?? reasonFor(step));
  return [...reasons].map(([step, reason]) => ({ step, reason }));
}
