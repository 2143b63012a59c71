import { adminsOf, leavesTooFewAdmins } from '../access/state/admins';
import { toState, type State } from '../access/state/state';
import { withSteps } from '../access/state/with-steps';
import type { Change } from '../core/binding';
import type { Planned } from '../plan/make-plan';
import type { Refusal } from '../plan/plan';
import { safeOrder, threatensAdmin } from './order';
import { miss, type Run } from './run';
import { isChange, isDefinition, type Step } from './steps';

/** The work that follows from one read of the live state. Each fresh read starts a new round. */
export interface Round {
  before: State;
  revision?: string;
  /** Reversed, so that taking from it and putting back are both cheap. */
  queue: Step[];
  /** What has been written since `before` was read. */
  written: Change[];
  threatensAdmin: (change: Change) => boolean;
  refusals: Refusal[];
}

export const emptyRound = (before: State, refusals: Refusal[] = []): Round => ({
  before,
  revision: before.inventory.revision,
  queue: [],
  written: [],
  threatensAdmin: threatensAdmin(before),
  refusals,
});

export function startRound(run: Run, { plan, transition: { before } }: Planned): Round {
  if (plan.refusals.length > 0) return emptyRound(before, plan.refusals);
  for (const change of plan.changes) if (change.blocked) miss(run, [change], 'skipped', change.blocked);
  const possible = plan.changes.filter(({ blocked }) => !blocked);
  return { ...emptyRound(before), queue: [...plan.definitions, ...safeOrder(possible, before)].reverse() };
}

/** Settles a step as held if something that it relied on did not happen. */
export function heldBack(run: Run, round: Round, step: Step): boolean {
  if (isDefinition(step) || !run.ledger.troubled()) return false;
  // Without admin the caller could not run again to finish what is left.
  const lastKey = run.callers.has(step.member) && round.threatensAdmin(step);
  const reason = lastKey ? 'the caller keeps admin until the rest has been applied' : run.holds.reasonFor(step);
  if (reason) miss(run, [step], 'held', reason);
  return reason !== undefined;
}

async function adminsNow({ writer, system }: Run, { before, written }: Round): Promise<State> {
  return writer.readAdmins ? toState(await writer.readAdmins(), system.model) : withSteps(before, written);
}

/** The steps, less the revokes of admin that are no longer safe. Without a `fresh` state, the admins are read again. */
export async function keepAnAdmin(run: Run, round: Round, steps: Step[], fresh?: State): Promise<Step[]> {
  const changes = steps.filter(isChange);
  const risky = new Set<Step>(changes.filter(round.threatensAdmin));
  if (risky.size === 0) return steps;
  const now = fresh ?? (await adminsNow(run, round));
  const admins = adminsOf(now);
  const left = adminsOf(withSteps(now, changes), admins).size;
  if (!leavesTooFewAdmins(admins.size, left, run.system.guards.minAdmins)) return steps;
  miss(run, [...risky], 'held', `LastAdminProtection: it would leave ${left} of ${admins.size} admins`);
  return steps.filter((step) => !risky.has(step));
}

/** As many of the next steps as one write takes, of those that are safe to send. */
export function nextBatch(run: Run, round: Round): Promise<Step[]> {
  const batch: Step[] = [];
  while (batch.length < run.writer.batchSize && round.queue.length > 0) {
    const step = round.queue.pop()!;
    if (!heldBack(run, round, step)) batch.push(step);
  }
  return keepAnAdmin(run, round, batch);
}
