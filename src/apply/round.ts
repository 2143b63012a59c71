import { toState, type State } from '../access/state/state';
import { leaves, withSteps } from '../access/state/with-steps';
import { threatensAdmin } from '../access/threats';
import { isCarried, type Change } from '../core/binding';
import { isChange } from '../core/step';
import { takesAway } from '../models/grants';
import { guardContext } from '../plan/guards/run-guards';
import { asReason, forbiddenRevokes } from '../plan/guards/spare-admins';
import type { Planned } from '../plan/make-plan';
import { willBeSent, type PlannedChange, type PlannedStep, type Refusal } from '../plan/plan';
import { orderSteps } from './order';
import { miss, missForetold, type Run } from './run';
import { wavesOf, type Waves } from './waves';

/** The work that follows from one read of the live state. Each fresh read starts a new round. */
export interface Round {
  before: State;
  revision?: string;
  /** Reversed, so that taking from it and putting back are both cheap. */
  queue: PlannedStep[];
  waves: Waves;
  /** What has been written since `before` was read. */
  written: Change[];
  threatensAdmin: (change: Change) => boolean;
  refusals: Refusal[];
}

/** A caller who may lock themselves out is not checked again, since they may by then be unable to read. */
const mayLockOut = ({ planned }: Run): boolean => planned.plan.overrides.some(({ code }) => code === 'SelfLockout');

export const emptyRound = (run: Run, before: State, refusals: Refusal[] = []): Round => ({
  before,
  revision: before.inventory.revision,
  queue: [],
  waves: wavesOf(run, before),
  written: [],
  threatensAdmin: threatensAdmin(before, mayLockOut(run)),
  refusals,
});

export function startRound(run: Run, { plan, steps: { before } }: Planned): Round {
  if (plan.refusals.length > 0) return emptyRound(run, before, plan.refusals);
  missForetold(run, plan);
  const listed = plan.changes.filter((change) => willBeSent(change) && !isCarried(change));
  const changes = [...listed, ...run.standIns.filter(run.ledger.isOpen)];
  const round = emptyRound(run, before);
  const ordered = orderSteps(plan.definitions.filter(willBeSent), changes, before, run.planned.strengthOf);
  return { ...round, queue: round.waves.arrange(ordered).reverse() };
}

/** The revoke alone, of a change from an expired role. There is none where that would take the member's other access too. */
function standInFor(step: PlannedStep, before: State): PlannedChange | undefined {
  if (step.action !== 'change' || !step.expired) return undefined;
  const { member, person, from, expired } = step;
  const revoke: PlannedChange = { action: 'remove', member, person, grant: from!, expired, policies: [], sources: [] };
  return leaves(before, member, [revoke]) ? undefined : revoke;
}

/** Settles a step as held if something that it relied on did not happen. What has expired goes all the same. */
export function heldBack(run: Run, round: Round, step: PlannedStep): boolean {
  const reason = run.ledger.troubled() ? run.waits.reasonFor(step) : undefined;
  if (reason === undefined) return false;
  const standIn = standInFor(step, round.before);
  miss(run, step, 'held', standIn ? `${reason}; the expired ${standIn.grant} is revoked by itself` : reason);
  if (standIn) {
    run.ledger.add(standIn);
    run.standIns.push(standIn);
    round.queue.push(standIn);
  }
  return true;
}

async function adminsNow({ writer, system }: Run, { before, written }: Round): Promise<State> {
  return writer.readAdmins ? toState(await writer.readAdmins(), system.model) : withSteps(before, written);
}

/** The revokes that the guards about admins forbid in a state, where the plan has not overridden them. */
export function forbiddenIn(
  { system, planned }: Run,
  state: State,
  changes: Change[],
  adminsAtStart?: ReadonlySet<string>,
): Map<Change, Refusal> {
  const overridden = new Set(planned.plan.overrides.map(({ code }) => code));
  return forbiddenRevokes(state, changes, guardContext(system, {}), overridden, adminsAtStart);
}

/** The steps, less the revokes of admin that are no longer safe. Without a `fresh` state, the admins are read again. */
export async function keepAnAdmin(run: Run, round: Round, steps: PlannedStep[], fresh?: State): Promise<PlannedStep[]> {
  const changes = steps.filter(isChange);
  if (!changes.some(round.threatensAdmin)) return steps;
  const forbidden = forbiddenIn(run, fresh ?? (await adminsNow(run, round)), changes, run.adminsAtStart());
  for (const change of changes) if (forbidden.has(change)) miss(run, change, 'held', asReason(forbidden.get(change)!));
  return steps.filter((step) => !isChange(step) || !forbidden.has(step));
}

/** As many of the next steps as one wave takes, of those that are safe to send. */
export function nextWave(run: Run, round: Round): Promise<PlannedStep[]> {
  const isRevoke = (step: PlannedStep) => isChange(step) && takesAway(run.system.model, step);
  const batch: PlannedStep[] = [];
  const fits = round.waves.start();
  for (let step; (step = round.queue.at(-1)) && fits(step);) {
    // After one failure there may be more, and a revoke is judged only when all of those are known.
    if (run.ledger.troubled() && !run.writer.oneTransaction && batch[0] && !isRevoke(batch[0]) && isRevoke(step)) break;
    round.queue.pop();
    if (!heldBack(run, round, step)) batch.push(step);
  }
  return keepAnAdmin(run, round, batch);
}
