import { isError, messageWithHint, type Diagnostic } from '../core/diagnostic';
import { some } from '../core/text';
import type { Plan, PlannedChange } from '../plan/plan';
import { markdown, markdownName } from './escape';
import { groupImpact } from './impact';
import { allowsOf, definitionDetails, headingOf, remarksOn, sourceOf, summaryOf } from './plan-words';
import { clip, fitSections, type Section } from './sections';

const text = (value: string) => markdown(clip(value));
const name = (value: string) => markdownName(clip(value, 200));
const each = <T>(items: T[], render: (item: T) => string) => items.map((item) => () => render(item));
const nested = (lines: string[]) =>
  [...lines.slice(0, 8).map(text), ...(lines.length > 8 ? [`… and ${lines.length - 8} more`] : [])]
    .map((line) => `\n  - ${line}`)
    .join('');

function changeLine(change: PlannedChange): string {
  const { action, member, grant, from, cause } = change;
  const what = action === 'change' ? `goes from ${name(from!)} to` : action === 'add' ? 'gets' : 'loses';
  const asides = [sourceOf(change), remarksOn(change), cause === 'drift' && 'drift'].filter(Boolean).join('; ');
  return `${name(member)} ${what} ${name(grant)}${asides && ` (${text(asides)})`}`;
}

const diagnosticItems = (diagnostics: Diagnostic[]) =>
  each(diagnostics, (diagnostic) => {
    const { code, file, line } = diagnostic;
    const where = file === undefined ? '' : ` ${name(line ? `${file}:${line}` : file)}`;
    return `**${code}**${where}: ${text(messageWithHint(diagnostic))}`;
  });

function sectionsOf(plan: Plan): Section[] {
  const makesAdmin = ({ flags }: { flags?: string[] }) => flags?.includes('new-admin');
  const direct = plan.changes.filter(makesAdmin);
  const named = new Set(direct.map(({ member }) => member));
  const indirect = plan.impact.filter((entry) => makesAdmin(entry) && !named.has(entry.member));
  const rest = plan.changes.filter((change) => !makesAdmin(change));
  const takesAway = rest.filter(({ action }) => action !== 'add');
  const additions = (drift: boolean) =>
    rest.filter(({ action, cause }) => action === 'add' && (cause === 'drift') === drift);
  const byUrgency = (change: PlannedChange) =>
    change.flags?.includes('loses-admin') ? 0 : change.cause === 'drift' ? 2 : 1;
  const { groups, rest: others } = groupImpact(plan.impact);
  return [
    {
      title: '⚠️ Risks: this change alters the rules',
      share: 0.12,
      items: each(plan.risks ?? [], ({ message, details }) => text(message) + nested(details)),
    },
    {
      title: '⛔ Refused',
      share: 0.12,
      items: each(plan.refusals, ({ code, message, hint }) => `**${code}**: ${text(message)}${nested([hint])}`),
    },
    { title: 'Errors', share: 0.1, items: diagnosticItems(plan.diagnostics.filter(isError)) },
    { title: 'Overrides', share: 0.05, items: each(allowsOf(plan), text) },
    {
      title: 'New admins',
      share: 0.2,
      items: [...each(direct, changeLine), ...each(indirect, ({ member }) => `${name(member)}, through a team`)],
    },
    {
      title: 'Removals and changed roles',
      share: 0.6,
      items: each(
        takesAway.sort((a, b) => byUrgency(a) - byUrgency(b)),
        changeLine,
      ),
    },
    {
      title: 'Warnings',
      folded: true,
      share: 0.05,
      items: diagnosticItems(plan.diagnostics.filter((found) => !isError(found))),
    },
    {
      title: 'Definitions',
      folded: true,
      share: 0.15,
      items: each(
        plan.definitions,
        (step) =>
          `${step.action} ${step.kind} ${name(step.name)}${nested(definitionDetails(step).map(({ action, text }) => `${action} ${text}`))}`,
      ),
    },
    {
      title: 'Impact',
      folded: true,
      share: 0.15,
      items: [
        ...each(
          groups,
          ({ who, remarks, gains, loses }) =>
            text(remarks ? `${who} (${remarks})` : who) +
            nested([...gains.map((line) => `gains ${line}`), ...loses.map((line) => `loses ${line}`)]),
        ),
        ...each(others ? [others] : [], text),
      ],
    },
    { title: 'Additions', folded: true, items: each(additions(false), changeLine) },
    { title: 'Additions that correct drift', folded: true, items: each(additions(true), changeLine) },
  ];
}

/** `outcome` is what an apply made of the plan. */
export function planMarkdown(plan: Plan, outcome?: string): string {
  const verdict =
    plan.refusals.length > 0
      ? `refused (${some([...new Set(plan.refusals.map(({ code }) => code))])})`
      : plan.diagnostics.some(isError)
        ? 'has errors'
        : outcome;
  const behind = plan.diagnostics
    .filter(({ code }) => code === 'BehindBase' || code === 'BrokenBase')
    .map(({ message }) => `Note: ${text(message)}.`);
  return fitSections(
    [
      `### rbac ${outcome ? 'apply' : 'plan'}${verdict ? `: ${verdict}` : ''}`,
      `**${summaryOf(plan)}**`,
      ...headingOf(plan).map(text),
      ...behind,
    ],
    sectionsOf(plan),
  );
}

/** In place of a plan, so that the last good one does not stay up. */
export const failureMarkdown = (diagnostics: Diagnostic[]): string =>
  fitSections(['### rbac plan: failed'], [{ title: 'Errors', items: diagnosticItems(diagnostics.filter(isError)) }]);
