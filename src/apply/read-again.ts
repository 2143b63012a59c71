import { landedIn } from '../access/state/landed';
import { liveStateOf } from '../access/state/live';
import type { State } from '../access/state/state';
import { isCarried } from '../core/binding';
import { isChange, isDefinition } from '../core/step';
import type { PlannedStep } from '../plan/plan';
import { orderSteps } from './order';
import { emptyRound, heldBack, keepAnAdmin, startRound, type Round } from './round';
import { miss, narrowSearch, type Run } from './run';

const MOST_UNANSWERED = 3;

/** A write that may or may not have happened. */
interface Doubt {
  steps: PlannedStep[];
  reason: string;
}

/** Settles what a fresh read shows as made. What it does not show is tried again, a bounded number of times. */
function settleByReading(run: Run, state: State, { steps, reason }: Doubt): void {
  const { ledger, writes } = run;
  const landed = landedIn(state, run.planned.steps.before, { accepted: false });
  ledger.settle(run.withCarried(steps.filter(landed)), 'applied');
  if (writes.unanswered >= MOST_UNANSWERED) {
    const unanswered = steps.filter(ledger.isOpen);
    if (unanswered.length > 1 && !run.writer.oneTransaction) narrowSearch(run, unanswered);
    else for (const step of unanswered) miss(run, step, 'failed', reason);
    writes.unanswered = 0;
  }
  ledger.settle(ledger.open().filter(landed), 'already');
}

/** Reads the live state, and plans and guards again what is still to do. */
export async function readAgain(run: Run, round: Round, doubt: Doubt = { steps: [], reason: '' }): Promise<Round> {
  const { ledger } = run;
  const snapshot = await run.writer.read().catch((cause: unknown) => {
    ledger.settle(run.withCarried(doubt.steps), 'unconfirmed', doubt.reason);
    throw cause;
  });
  const state = liveStateOf(run.system, snapshot, { users: run.planned.steps.before.inventory.members });
  settleByReading(run, state, doubt);
  // What a failure has made unsafe is set aside first, or the guards would refuse the independent changes with it.
  if (ledger.troubled()) {
    const open = ledger.open().filter((step) => !isChange(step) || !isCarried(step));
    const ordered = orderSteps(open.filter(isDefinition), open.filter(isChange), round.before, run.planned.strengthOf);
    const independent = ordered.filter((step) => !heldBack(run, round, step));
    await keepAnAdmin(run, round, independent, state);
  }
  if (ledger.open().length === 0) return emptyRound(run, state);
  return startRound(run, run.replan(snapshot, ledger.isOpen, !run.writes.any));
}
