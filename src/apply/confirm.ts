import { landedIn } from '../access/state/landed';
import { liveStateOf } from '../access/state/live';
import type { State } from '../access/state/state';
import { Failure } from '../core/diagnostic';
import type { PlannedStep } from '../plan/plan';
import type { Run } from './run';

/** A backend may show a write only after a moment. */
const WAITS = [0, 200, 500, 1000, 2000, 4000];

/**
 * Reads until every step shows, for a bounded time. Returns those that never did, why, and what the last read showed.
 * That covers the `others` too.
 */
async function awaitSteps(
  { writer, system, planned, sleep, interrupt }: Run,
  steps: PlannedStep[],
  others: PlannedStep[],
) {
  let unseen = steps;
  let state: State | undefined;
  try {
    for (const wait of WAITS) {
      if (unseen.length === 0 || (wait > 0 && interrupt?.aborted)) break;
      if (wait > 0) await sleep(wait, interrupt);
      const snapshot = await (writer.readBack?.([...unseen, ...others]) ?? writer.read());
      state = liveStateOf(system, snapshot, { users: planned.steps.before.inventory.members });
      const landed = landedIn(state, planned.steps.before, { accepted: true });
      unseen = unseen.filter((step) => !landed(step));
    }
  } catch (cause) {
    if (!(cause instanceof Failure)) throw cause;
    return { unseen, state, reason: `it was accepted, and the read to confirm it failed: ${cause.message}` };
  }
  return { unseen, state, reason: 'it was accepted, and does not show in the live state' };
}

/** Holds what the backend accepted against what it then shows, and returns that. */
export async function confirm(run: Run): Promise<State | undefined> {
  const { ledger } = run;
  const unrevoked = ledger.having('failed', 'held').filter((step) => step.action === 'remove');
  const { unseen, reason, state } = await awaitSteps(run, ledger.having('applied'), unrevoked);
  ledger.settle(unseen, 'unconfirmed', reason);
  // A seat whose removal failed has still gone if its holder then left the organisation.
  if (state) ledger.settle(unrevoked.filter(landedIn(state, run.planned.steps.before, { accepted: false })), 'already');
  return state;
}
