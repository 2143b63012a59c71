import type { RunResult } from '../../apply/apply-plan';
import { remainingAfter } from '../../apply/leftovers';
import { succeeded } from '../../apply/outcome';
import { asFailure, isError } from '../../core/diagnostic';
import { EXIT } from '../../core/io';
import { applyText } from '../../output/apply-text';
import { planMarkdown } from '../../output/markdown/plan';
import type { Planned } from '../../plan/make-plan';
import type { PlannedStep } from '../../plan/plan';
import { printAside, printJson, type Context } from './context';
import { whereabouts, writeJobSummary } from './publish';

const EXITS = { complete: EXIT.done, incomplete: EXIT.incomplete, refused: EXIT.refused, failed: EXIT.failed };

export const notRun = (result: RunResult['result']): RunResult => ({
  result,
  resultOf: () => ({ outcome: 'not-attempted' }),
  refusals: [],
  diagnostics: [],
});

/** Prints what became of a plan, and returns the exit code. */
export function reportApply(context: Context, planned: Planned, run: RunResult): number {
  const { plan } = planned;
  // An addition that the backend cannot take leaves the policies unmet, even when there was nothing else to do.
  const result = run.result === 'complete' && plan.diagnostics.some(isError) ? 'incomplete' : run.result;
  const steps = [...plan.definitions, ...plan.changes];
  const whyNotMade = (step: PlannedStep) => {
    const { outcome, reason } = run.resultOf(step);
    return succeeded({ outcome }) ? undefined : (reason ?? outcome);
  };
  const whole = {
    ...plan,
    remaining:
      result === 'refused' || result === 'failed' ? plan.remaining : remainingAfter(planned, whyNotMade, run.lastRead),
    refusals: [...plan.refusals, ...run.refusals],
    diagnostics: [...plan.diagnostics, ...run.diagnostics],
  };
  writeJobSummary(context, () => planMarkdown({ ...planned, plan: whole }, whereabouts(context), result));
  try {
    if (context.format === 'json') {
      const withOutcome = (step: (typeof steps)[number]) => ({ ...step, ...run.resultOf(step) });
      printJson(context, {
        ...whole,
        definitions: plan.definitions.map(withOutcome),
        changes: plan.changes.map(withOutcome),
        result,
      });
    } else if (plan.refusals.length === 0 && (steps.length > 0 || result !== 'complete')) {
      context.io.stdout.write(`\n${applyText(whole, { ...run, result }, context.paint)}`);
    }
  } catch (cause) {
    // Exit 1 would say that nothing changed.
    printAside(context, asFailure(cause).diagnostics);
    return result === 'complete' ? EXIT.incomplete : EXITS[result];
  }
  return EXITS[result];
}
