import type { State } from '../access/state/state';
import { asFailure, type Diagnostic } from '../core/diagnostic';
import type { PlannedStep, Refusal } from '../plan/plan';
import type { System } from '../repository/system';
import { confirm } from './confirm';
import type { StepResult } from './outcome';
import { openRun, type ApplyRequest, type Run } from './run';
import { send } from './send';

export interface RunResult {
  result: 'complete' | 'incomplete' | 'refused' | 'failed';
  resultOf: (step: PlannedStep) => StepResult;
  refusals: Refusal[];
  diagnostics: Diagnostic[];
  /** The live state as it was read to confirm the writes. */
  lastRead?: State;
}

/** Keeps a failure as a diagnostic, so that the run still reports what it has changed. */
async function attempt<T>({ diagnostics }: Run, work: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await work();
  } catch (cause) {
    for (const diagnostic of asFailure(cause).diagnostics) diagnostics.push(diagnostic);
    return undefined;
  }
}

function judge({ ledger, diagnostics }: Run, refusals: Refusal[]): RunResult['result'] {
  const stopped = diagnostics.length > 0 || ledger.open().length > 0;
  if (!stopped) return ledger.having('applied', 'already').length === ledger.settled() ? 'complete' : 'incomplete';
  if (ledger.having('applied', 'unconfirmed').length > 0) return 'incomplete';
  return refusals.length > 0 ? 'refused' : 'failed';
}

/** Makes a plan so, and nothing that it does not list. It never throws once something may have changed. */
export async function applyPlan(system: System, request: ApplyRequest): Promise<RunResult> {
  const run = openRun(system, request);
  const { ledger, diagnostics, interrupt } = run;
  const refusals = (await attempt(run, () => send(run))) ?? [];
  const lastRead = await attempt(run, () => confirm(run));
  const result = judge(run, refusals);
  await attempt(run, () =>
    ledger.settle(ledger.open(), 'not-attempted', interrupt?.aborted ? 'interrupted' : undefined),
  );
  return { result, resultOf: ledger.resultOf, refusals, diagnostics, lastRead };
}
