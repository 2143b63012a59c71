import type { RunResult } from '../apply/apply-plan';
import { isDefinition, succeeded, type Step } from '../apply/steps';
import { groupBy } from '../core/collections';
import { count, number, printable } from '../core/text';
import { diagnosticLines, refusalLines } from './diagnostics';
import { blocks, type Paint } from './paint';
import { grantOf, SIGNS } from './plan-words';

const VERDICTS = {
  incomplete: 'Apply is incomplete; run it again once the cause is mended.',
  refused: 'Nothing was changed: the live state moved, and a guard now refuses.',
  failed: 'Nothing was changed.',
};

const describe = (step: Step) =>
  `${SIGNS[step.action]} ${isDefinition(step) ? `${step.kind} ${step.name}` : `${step.member} ${grantOf(step)}`}`;

/** What became of a plan. Unless all of it landed, every step is listed with its outcome. */
export function applyText(steps: Step[], { result, resultOf, refusals, diagnostics }: RunResult, paint: Paint): string {
  if (result === 'complete')
    return `${paint.green.bold(`Applied ${count(steps.length, 'change')}, and confirmed by reading again.`)}\n`;
  const byOutcome = [...groupBy(steps, (step) => resultOf(step).outcome)];
  byOutcome.sort(([, [a]], [, [b]]) => Number(succeeded(resultOf(b!))) - Number(succeeded(resultOf(a!))));
  const lines = byOutcome.flatMap(([outcome, group]) =>
    group.map((step) => {
      const { reason } = resultOf(step);
      const label = (succeeded({ outcome }) ? paint.green : paint.red)(outcome.padEnd(13));
      return `${label} ${printable(`${describe(step)}${reason ? `: ${reason}` : ''}`)}`;
    }),
  );
  const totals = byOutcome.map(([outcome, group]) => `${number(group.length)} ${outcome}`).join(', ');
  return blocks(result === 'incomplete' && lines, diagnosticLines(diagnostics, paint), refusalLines(refusals, paint), [
    paint.red.bold(`${VERDICTS[result]}${totals && ` ${totals}.`}`),
  ]);
}
