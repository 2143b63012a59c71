import { lazy } from '../core/collections';
import { stepKey, type Step } from '../core/step';
import type { PlannedStep } from '../plan/plan';
import { succeeded, type Outcome, type StepResult } from './outcome';

/** Where each step is recorded: before its write is sent, and when its outcome is known. */
export interface Audit {
  attempted: (steps: PlannedStep[]) => void;
  settled: (steps: PlannedStep[], result: StepResult) => void;
}

interface Entry {
  step: PlannedStep;
  attempted?: boolean;
  result?: StepResult;
}

/** What became of each step of a plan. */
export function openLedger(steps: PlannedStep[], audit: Audit) {
  const entries = steps.map((step): Entry => ({ step }));
  const byObject = new Map<Step, Entry>(entries.map((entry) => [entry.step, entry]));
  // Planning again makes new objects, which are known by their keys.
  const byKey = lazy(() => new Map(entries.map((entry) => [stepKey(entry.step), entry])));
  const find = (step: Step) => byObject.get(step) ?? byKey().get(stepKey(step));
  const having = (...outcomes: (Outcome | undefined)[]) =>
    entries.filter(({ result }) => outcomes.includes(result?.outcome)).map(({ step }) => step);
  let settled = 0;
  let troubled = false;
  return {
    having,
    /** The steps without an outcome yet. */
    open: () => having(undefined),
    isOpen: (step: Step) => find(step) !== undefined && !find(step)!.result,
    resultOf: (step: PlannedStep): StepResult => find(step)?.result ?? { outcome: 'not-attempted' },
    settled: () => settled,
    /** Whether any step so far has not succeeded. */
    troubled: () => troubled,
    add(step: PlannedStep) {
      entries.push({ step });
      byObject.set(step, entries.at(-1)!);
    },
    /** Records, once for each step, that it is about to be sent. */
    attempt(sending: PlannedStep[]) {
      const fresh = sending.filter((step) => !find(step)!.attempted);
      if (fresh.length > 0) audit.attempted(fresh);
      for (const step of fresh) find(step)!.attempted = true;
    },
    settle(done: PlannedStep[], outcome: Outcome, reason?: string) {
      if (done.length === 0) return;
      const result = { outcome, reason };
      for (const step of done) {
        const entry = find(step)!;
        if (!entry.result) settled++;
        entry.result = result;
      }
      troubled ||= !succeeded(result);
      audit.settled(done, result);
    },
  };
}

export type Ledger = ReturnType<typeof openLedger>;
