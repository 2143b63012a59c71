import type { RunResult } from '../apply/apply-plan';
import { succeeded } from '../apply/outcome';
import { groupBy } from '../core/collections';
import { isError } from '../core/diagnostic';
import { isDefinition } from '../core/step';
import { count, number, printable } from '../core/text';
import type { Plan, PlannedStep } from '../plan/plan';
import { diagnosticLines, refusalLines } from './diagnostics';
import { blocks, type Paint } from './paint';
import { grantOf, SIGNS } from './plan-words';
import { remainingLines, stillIn } from './remaining';

const VERDICTS = {
  incomplete: 'Apply is incomplete; run it again once the cause is mended.',
  refused: 'Nothing was changed: the live state moved, and a guard now refuses.',
  failed: 'Nothing was changed.',
};

const describe = (step: PlannedStep) =>
  `${SIGNS[step.action]} ${isDefinition(step) ? `${step.kind} ${step.name}` : `${step.member} ${grantOf(step)}`}`;

function completeText(steps: PlannedStep[], plan: Plan, paint: Paint): string {
  const [applied, caveat] = [`Applied ${count(steps.length, 'change')}`, stillIn(plan.remaining)];
  const verdict = caveat
    ? paint.yellow.bold(printable(`${applied}, but ${caveat}`))
    : paint.green.bold(`${applied}, and confirmed by reading again.`);
  return blocks(remainingLines(plan, paint), [verdict]);
}

/** What became of a plan. Unless all of it landed, every step is listed with its outcome. What remains is repeated. */
export function applyText(plan: Plan, run: RunResult, paint: Paint): string {
  const { result, resultOf, refusals } = run;
  const steps = [...plan.definitions, ...plan.changes];
  if (result === 'complete') return completeText(steps, plan, paint);
  const byOutcome = [...groupBy(steps, (step) => resultOf(step).outcome)];
  byOutcome.sort(([, [a]], [, [b]]) => Number(succeeded(resultOf(b!))) - Number(succeeded(resultOf(a!))));
  const lines = byOutcome.flatMap(([outcome, group]) =>
    group.map((step) => {
      const { reason } = resultOf(step);
      const label = (succeeded({ outcome }) ? paint.green : paint.red)(outcome.padEnd(13));
      return `${label} ${printable(`${describe(step)}${reason ? `: ${reason}` : ''}`)}`;
    }),
  );
  // Where every step landed, only an error of the plan says why that is not enough.
  const diagnostics =
    steps.length > 0 && steps.every((step) => succeeded(resultOf(step)))
      ? plan.diagnostics.filter(isError)
      : run.diagnostics;
  const totals = byOutcome.map(([outcome, group]) => `${number(group.length)} ${outcome}`).join(', ');
  return blocks(
    result === 'incomplete' && lines,
    diagnosticLines(diagnostics, paint),
    refusalLines(refusals, paint),
    result === 'incomplete' && remainingLines(plan, paint),
    [paint.red.bold(`${VERDICTS[result]}${totals && ` ${totals}.`}`)],
  );
}
