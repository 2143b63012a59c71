import { groupBy, memoize } from '../core/collections';
import { printable } from '../core/text';
import type { Cause, Plan, PlannedChange, PlannedDefinition } from '../plan/plan';
import { diagnosticLines, refusalLines } from './diagnostics';
import { groupImpact } from './impact';
import { blocks, type Paint } from './paint';
import {
  allowsOf,
  definitionDetails,
  grantOf,
  headingOf,
  marksOf,
  remarksOn,
  SIGNS,
  sourceOf,
  summaryOf,
} from './plan-words';
import { remainingLines } from './remaining';

const WIDEST_COLUMN = 48;

const colourOf = (action: keyof typeof SIGNS, paint: Paint) =>
  SIGNS[action] === '+' ? paint.green : SIGNS[action] === '-' ? paint.red : paint.yellow;

/** One text for each member: a heading, and a line for each change. */
function changeLines(changes: PlannedChange[], paint: Paint): string[] {
  // The members of a policy share its grants and their sources.
  const [shown, shownSource] = [
    memoize(printable),
    memoize((sources: PlannedChange['sources']) => printable(sourceOf({ sources }))),
  ];
  const widest = (text: (change: PlannedChange) => string) =>
    Math.min(
      WIDEST_COLUMN,
      changes.reduce((most, change) => Math.max(most, text(change).length), 0),
    );
  const [grantWidth, sourceWidth] = [widest(grantOf), widest(({ sources }) => shownSource(sources))];
  function lineOf(change: PlannedChange): string {
    const [grant, source, remarks] = [shown(grantOf(change)), shownSource(change.sources), shown(remarksOn(change))];
    let line = `  ${colourOf(change.action, paint)(`${SIGNS[change.action]} ${source || remarks ? grant.padEnd(grantWidth) : grant}`)}`;
    if (source || (remarks && sourceWidth > 0)) line += `  ${paint.dim(remarks ? source.padEnd(sourceWidth) : source)}`;
    return remarks ? `${line}  ${paint.magenta(remarks)}` : line;
  }
  return [...groupBy(changes, ({ member }) => member)].map(
    ([member, theirs]) => `${paint.bold(printable(member))}\n${theirs.map(lineOf).join('\n')}`,
  );
}

const signed = (action: keyof typeof SIGNS, text: string, paint: Paint) =>
  colourOf(action, paint)(`${SIGNS[action]} ${printable(text)}`);

const definitionLines = (definitions: PlannedDefinition[], paint: Paint): string[] =>
  definitions.flatMap((definition) => [
    signed(definition.action, `${definition.kind} ${definition.name}`, paint) +
      (marksOf(definition) ? `  ${paint.magenta(printable(marksOf(definition)!))}` : ''),
    ...definitionDetails(definition).map(({ action, text }) => `    ${signed(action, text, paint)}`),
  ]);

function impactLines({ impact }: Plan, paint: Paint): string[] {
  const { groups, rest } = groupImpact(impact);
  const lines = groups.flatMap(({ who, remarks, gains, loses }) => [
    `  ${printable(who)}${remarks && `  ${paint.magenta(printable(remarks))}`}`,
    ...gains.map((text) => `    ${paint.green('gains')} ${printable(text)}`),
    ...loses.map((text) => `    ${paint.red('loses')} ${printable(text)}`),
  ]);
  return lines.length > 0 ? [paint.bold('Impact'), ...lines, ...(rest ? [`  ${rest}`] : [])] : [];
}

function stepBlocks(plan: Plan, paint: Paint): string[][] {
  const causedBy = (wanted: Cause | undefined, title?: string) => {
    const ours = ({ cause }: { cause?: Cause }) => cause === wanted;
    const lines = [
      ...definitionLines(plan.definitions.filter(ours), paint),
      ...changeLines(plan.changes.filter(ours), paint),
    ];
    return title && lines.length > 0 ? [paint.bold.underline(title), ...lines] : lines;
  };
  return [
    causedBy(undefined),
    causedBy('change', 'This change'),
    causedBy('drift', 'Drift, which apply would also correct'),
    impactLines(plan, paint),
  ];
}

const MOST_DETAILS = 20;

const riskLines = ({ risks = [] }: Plan, paint: Paint): string[] =>
  risks.flatMap(({ message, details }) => [
    `${paint.yellow.bold('risk')}: ${paint.bold(printable(message))}`,
    ...details.slice(0, MOST_DETAILS).map((line) => `  ${printable(line)}`),
    ...(details.length > MOST_DETAILS ? [`  and ${details.length - MOST_DETAILS} more lines`] : []),
  ]);

/** Risks come first. The verdict comes last, where a terminal leaves it in view. */
export function planText(plan: Plan, paint: Paint, { steps = true } = {}): string {
  return blocks(
    riskLines(plan, paint),
    headingOf(plan).map((line) => paint.dim(printable(line))),
    diagnosticLines(plan.diagnostics, paint),
    ...(steps ? stepBlocks(plan, paint) : []),
    remainingLines(plan, paint),
    [paint.bold(summaryOf(plan))],
    allowsOf(plan).map((line) => `${paint.yellow.bold('override')}: ${printable(line)}`),
    refusalLines(plan.refusals, paint),
  );
}
