import { landedIn } from '../access/state/landed';
import { toState, type State } from '../access/state/state';
import { emptyRound, heldBack, keepAnAdmin, startRound, type Round } from './round';
import { miss, type Run } from './run';
import type { Step } from './steps';

const MOST_UNANSWERED = 3;

/** A write that may or may not have happened. */
interface Doubt {
  steps: Step[];
  reason: string;
}

/** Settles what a fresh read shows as made. What it does not show is tried again, a bounded number of times. */
function settleByReading(run: Run, state: State, { steps, reason }: Doubt): void {
  const { ledger, writes } = run;
  const landed = landedIn(state, { accepted: false });
  ledger.settle(steps.filter(landed), 'applied');
  if (writes.unanswered >= MOST_UNANSWERED) {
    miss(run, steps.filter(ledger.isOpen), 'failed', reason);
    writes.unanswered = 0;
  }
  ledger.settle(ledger.open().filter(landed), 'already');
}

/** Reads the live state, and plans and guards again what is still to do. */
export async function readAgain(run: Run, round: Round, doubt: Doubt = { steps: [], reason: '' }): Promise<Round> {
  const { ledger } = run;
  const snapshot = await run.writer.read().catch((cause: unknown) => {
    ledger.settle(doubt.steps, 'unconfirmed', doubt.reason);
    throw cause;
  });
  const state = toState(snapshot, run.system.model);
  settleByReading(run, state, doubt);
  // What a failure has made unsafe is set aside first, or the guards would refuse the independent changes with it.
  if (ledger.troubled()) {
    const independent = ledger.open().filter((step) => !heldBack(run, round, step));
    await keepAnAdmin(run, round, independent, state);
  }
  if (ledger.open().length === 0) return emptyRound(state);
  return startRound(run, run.replan(snapshot, ledger.isOpen, !run.writes.any));
}
