import { heldBy, holds, nameOf, revokedBy, stepsOf } from './backend.mjs';
import { PEOPLE, TEAMS } from './generate.mjs';
import {
  admins,
  after,
  common,
  givenBy,
  isDoable,
  isExpiry,
  isMade,
  managed,
  minus,
  wholeOf,
  withTeams,
} from './oracle.mjs';
import { areSwap, isRevoke, waitingRevokes } from './waits.mjs';
import { isTeam, onRoot, projectOf } from './worlds.mjs';

/* Each property yields what is wrong with a trial, and calls `saw` for each interesting case that it meets. */

const isRegrant = ({ action, follows }) => action === 'add' && follows !== undefined;
const isRefused = ({ applied }) => applied.exit === 3;

export function* revokesAreSent(trial, saw) {
  if (isRefused(trial)) return;
  for (const { step, reason } of waitingRevokes(trial)) {
    if (!reason) yield `${nameOf(step)} was not made`;
    else saw(step.kind && reason !== 'the fault' ? 'role edit waits' : reason);
  }
  if (trial.applied.exit !== 4) return;
  for (const step of stepsOf(trial.plan).filter((step) => isRevoke(trial, step) && isMade(trial.end, step)))
    saw(isExpiry(trial, step) ? 'expiry past a failure' : 'revoke past a failure');
}

/** The steps that wait for no person's replacement: all expiry, and what was taken from teams. */
function takenRegardless(trial) {
  const { plan, end } = trial;
  const revokes = plan.changes
    .filter((step) => revokedBy(step))
    .filter((step) => isExpiry(trial, step) || (isTeam(step.member) && !holds(end, step.member, revokedBy(step))))
    .map((step) => ({ action: 'remove', member: step.member, grant: revokedBy(step) }));
  // Where the nearest role decides, a team's new role can lower its people.
  const lowerings = plan.changes.filter((step) => step.action !== 'remove' && isTeam(step.member) && isMade(end, step));
  return [revokes, [...revokes, ...lowerings]];
}

export function* nobodyLosesMore(trial, saw) {
  const { access, before, end, plan, fault } = trial;
  const failed = stepsOf(plan).find((step) => nameOf(step) === fault?.step);
  const edits = stepsOf(plan).filter(({ action }) => action === 'update');
  // Two roles that trade permissions have no safe order, when the two edits are not written together.
  const isSwap = edits.includes(failed) && areSwap(trial, edits);
  // Access that would survive only through a revoke that is held is not owed: the policies end it.
  const bounds = [before, wholeOf(trial), after(trial, stepsOf(plan))];
  const floors = [...takenRegardless(trial), ...(isSwap ? [minus(edits, [failed])] : [])].map((steps) =>
    after(trial, steps),
  );
  const revokesAlone = after(
    trial,
    plan.changes.filter((step) => step.action === 'remove' && isDoable(step)),
  );
  for (const member of PEOPLE) {
    // Leaving ends every grant, so a wanted one can only be given again afterwards. No order survives that failing.
    if (failed?.member === member && isRegrant(failed)) continue;
    const owed = [...bounds, ...floors].map((state) => access(state, member)).reduce(common);
    const missing = minus(owed, access(end, member));
    if (missing.length > 0) yield `${member} lost ${missing.join(', ')}`;
    if (trial.applied.exit === 4 && minus(owed, access(revokesAlone, member)).length > 0) saw('access hung on a grant');
  }
}

function matches(pattern, text) {
  const source = pattern.replace(/\*\*|\*/g, (stars) => (stars === '**' ? '.*' : '[^:]*'));
  return new RegExp(`^${source}$`).test(text);
}

function isUnder(resource, above) {
  return above === 'org' || matches(above, resource) || matches(above, projectOf(resource));
}

/** The resource to ask about: for a wildcard, a match that no grant names. */
const witness = (world, resource) =>
  resource.includes('*')
    ? [...(world.unknown ?? []), ...world.resources].findLast((name) => matches(resource, name))
    : resource;

export function* impactIsTrue(trial, saw) {
  const { world, access, before, plan } = trial;
  const whole = wholeOf(trial);
  for (const member of PEOPLE) {
    const [old, next] = [access(before, member), access(whole, member)];
    for (const [side, real] of Object.entries({ gained: minus(next, old), lost: minus(old, next) })) {
      const entries = plan.impact?.find((entry) => entry.member === member)?.[side] ?? [];
      const claims = entries.flatMap(({ resource, permissions }) => permissions.map((action) => [action, resource]));
      const covers = ([action, above], line) =>
        matches(action, line.split(' ')[0]) && isUnder(line.split(' ')[1], above);
      for (const line of real)
        if (!claims.some((claim) => covers(claim, line))) yield `${member} ${side} ${line}, which the impact omits`;
      for (const [action, resource] of claims) {
        // A rule's pattern means that some of it was gained or lost.
        const isTrue = world.ruleBased
          ? !world.permissions.some((known) => matches(action, known)) ||
            real.some((line) => covers([action, resource], line))
          : !world.permissions.includes(action) || real.includes(`${action} ${witness(world, resource)}`);
        if (!isTrue) yield `${member} has not ${side} ${action} ${resource}`;
      }
      if (real.length === 0) continue;
      saw(side);
      if (!plan.changes.some((step) => step.member === member)) saw('through a team or a role');
      if (heldBy(before, member).some(({ state }) => state)) saw('invited');
      if (isTeam(member)) saw('unlisted');
    }
  }
}

export function* noEffectIsTrue(trial, saw) {
  const { access, before, plan } = trial;
  const whole = wholeOf(trial);
  for (const step of plan.changes.filter(({ action }) => action === 'remove')) {
    const flagged = step.flags?.includes('no-effect');
    if (!isDoable(step)) continue;
    const stakes = PEOPLE.map((member) => [member, givenBy(trial, before, step, member)]);
    const lostOf = (atStake) =>
      stakes.flatMap(([member, stake]) =>
        minus(atStake(member, stake), access(whole, member)).map((line) => `${member} ${line}`),
      );
    const lost = lostOf((_, stake) => stake);
    // Where an allow needs two bindings and both go, this one takes only what keeping it would keep.
    const kept = trial.world.prerequisites && after(trial, minus(stepsOf(plan).filter(isDoable), [step]));
    const [taken] = kept ? lostOf((member, stake) => common(stake, access(kept, member))) : lost;
    if (flagged && taken) yield `${nameOf(step)} is flagged, and takes ${taken}`;
    const gave = stakes.some(([, stake]) => stake.length > 0);
    // Where an allow needs two bindings, `can` does not tell which of them a loss hung on.
    const mayHaveHelped =
      trial.world.prerequisites &&
      stakes.some(
        ([member, stake]) => stake.length > 0 && minus(access(before, member), access(whole, member)).length > 0,
      );
    if (!flagged && gave && lost.length === 0 && !mayHaveHelped)
      yield `${nameOf(step)} is not flagged, and takes nothing`;
    if (gave) saw(`${flagged ? 'flagged' : 'not flagged'}${isTeam(step.member) ? ', of a team' : ''}`);
  }
}

/** `remaining` holds only what is so in `state`, and all that the `named` members keep. */
function* checkRemaining(trial, remaining = [], state, named, saw) {
  const { world, access } = trial;
  for (const { member, grant, kind } of remaining) {
    const isTrue =
      kind === 'implied'
        ? grant === world.defaultGrant && (access(state, member).length > 0 || state.suspended?.includes(member))
        : withTeams(state, member).some((holder) => holds(state, holder, grant));
    if (!isTrue) yield `${member} is said to keep ${grant} (${kind}), and does not`;
    saw(kind);
  }
  for (const member of new Set(named)) {
    const listed = remaining.filter((entry) => entry.member === member).map(({ grant }) => grant);
    for (const { grant } of heldBy(state, member))
      if (!listed.includes(grant)) yield `${member} keeps ${grant}, unnamed`;
    if (listed.length === 0 && access(state, member).length > 0) yield `${member} keeps access, unnamed`;
  }
}

const departing = (trial, state) =>
  [...PEOPLE, ...TEAMS].filter(
    (member) => managed(trial, trial.before, member).length > 0 && managed(trial, state, member).length === 0,
  );

export function* remainingIsTrue(trial, saw) {
  const { plan } = trial;
  const whole = wholeOf(trial);
  const idle = plan.changes.filter((step) => isDoable(step) && step.flags?.includes('no-effect'));
  const named = [...departing(trial, whole), ...idle.map(({ member }) => member)];
  yield* checkRemaining(trial, plan.remaining, whole, named, saw);
}

export function* remainingAfterApplyIsTrue(trial, saw) {
  if (isRefused(trial)) return;
  const named = departing(trial, wholeOf(trial));
  yield* checkRemaining(trial, trial.applied.remaining, trial.end, named, saw);
}

export function* outcomesAreTrue(trial, saw) {
  const { applied, end, before } = trial;
  if (isRefused(trial)) {
    if (end !== before) yield 'a refused apply wrote';
    return;
  }
  for (const step of stepsOf(applied)) {
    const claimed = ['applied', 'already'].includes(step.outcome);
    // A grant that was to follow a leaving shows either way in someone who did not leave.
    const isMoot =
      step.action === 'add' && holds(before, step.member, step.grant) && holds(end, step.member, step.follows);
    if (!isMoot && claimed !== isMade(end, step)) yield `${nameOf(step)} is reported ${step.outcome}`;
    saw(step.outcome);
  }
  if (applied.exit === 0 && !stepsOf(applied).every((step) => isMade(end, step))) yield 'exit 0, with steps left';
}

export function* anAdminStays(trial, saw) {
  const { states, before, end } = trial;
  const lists = states.map((state, index) => admins(trial, state, index > states.indexOf(end) ? end : before));
  if (lists[0].length === 0) return;
  const at = lists.findIndex((list) => list.length === 0);
  if (at >= 0) yield `no admin after write ${at}`;
  if (common(lists[0], lists.at(-1)).length === 0)
    saw(trial.applied.exit === 4 ? 'handover past a failure' : 'handover');
  if (isRefused(trial)) saw('refused');
}

/** Those who were to stay, and whose last role on the root expired before its replacement was granted. */
function lapsed(trial) {
  const belongs = (state, member) => heldBy(state, member).some(({ grant }) => onRoot(grant));
  const expiring = trial.expired.filter(({ grant }) => onRoot(grant)).map(({ member }) => member);
  return expiring.filter((member) => !isTeam(member) && !belongs(trial.end, member));
}

export function* nextRunConverges(trial, saw) {
  const { world, plan, again, lastPlan, states, fault } = trial;
  if (isRefused(trial)) return;
  const whole = wholeOf(trial);
  // Expiry never waits, so it can put the only heir out. If they can then only be invited, the guard must refuse.
  if (trial.before.invites && again.exit === 3 && minus(admins(trial, whole), lapsed(trial)).length === 0) return;
  // With nothing else to do, a revoke that the admin guard holds is a refusal.
  const isHeld = trial.flags === '--only expired' && plan.changes.some(({ held }) => held);
  if (!isHeld && (again.exit === 3 || lastPlan.exit === 3)) yield 'the next run is refused';
  if (lastPlan.exit !== 3)
    for (const step of stepsOf(lastPlan).filter(isDoable)) yield `${nameOf(step)} is still to do`;
  if (!stepsOf(plan).every(isDoable)) return;

  // What went with a lapsed membership comes back only if a policy grants it, and not under --only expired.
  const isGone = ({ member, grant }) =>
    world.entryRole &&
    lapsed(trial).includes(member) &&
    (trial.flags === '--only expired' || !holds({ bindings: trial.wanted }, member, grant));
  const lines = ({ bindings }) => bindings.map(({ member, grant }) => `${member} ${grant}`);
  const reached = lines(states.at(-1));
  for (const line of minus(reached, lines(whole))) yield `${line} is left over`;
  for (const line of minus(lines({ bindings: whole.bindings.filter((binding) => !isGone(binding)) }), reached))
    yield `${line} is missing`;
  if (again.exit !== 0 && plan.exit === 0) yield `the next run exits ${again.exit}`;
  if (fault) saw(fault.kind);
}
