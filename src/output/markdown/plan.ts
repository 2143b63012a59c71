import { seatOf, type Change } from '../../core/binding';
import { isError, messageWithHint, type Diagnostic } from '../../core/diagnostic';
import { count, some } from '../../core/text';
import type { Planned } from '../../plan/make-plan';
import type { Plan, PlannedChange } from '../../plan/plan';
import { groupImpact } from '../impact';
import { allowsOf, definitionDetails, headingOf, marksOf, summaryOf } from '../plan-words';
import { groupRemaining } from '../remaining';
import { blockLine, changeLine, inBlocks } from './changes';
import { fitSections, type Section } from './sections';
import { each, name, names, nested, position, text, type Whereabouts } from './words';

/** Up to this many changes are shown one by one, and past that as many groups of them. */
const MOST_OPEN = 20;

interface Page extends Whereabouts {
  strengthOf: (change: Change) => number;
}

const makesAdmin = ({ flags }: { flags?: string[] }) => flags?.includes('new-admin');

const diagnosticItems = (diagnostics: Diagnostic[], where: Whereabouts) =>
  each(diagnostics, (diagnostic) => {
    const { code, file, line } = diagnostic;
    return `**${code}**${file === undefined ? '' : ` at ${position(where, file, line)}`}: ${text(messageWithHint(diagnostic))}`;
  });

/** What may stop a reviewer from approving. */
function alarms(plan: Plan, page: Page): Section[] {
  const direct = plan.changes.filter(makesAdmin);
  const named = new Set(direct.map(({ member }) => member));
  const indirect = plan.impact.filter((entry) => makesAdmin(entry) && !named.has(entry.member));
  const admins = [
    ...each(direct, (change) => changeLine(change, page)),
    ...each(indirect, ({ member }) => `${name(member)}, through a team or a role`),
  ];
  const risks = each(plan.risks ?? [], ({ message, details }) => text(message) + nested(details));
  const refusals = each(plan.refusals, ({ code, message, hint }) => `**${code}**: ${text(message)}${nested([hint])}`);
  return [
    { title: '⚠️ Risks', share: 0.12, items: risks },
    { title: '⛔ Refused', share: 0.12, items: refusals },
    { title: 'Errors', share: 0.1, items: diagnosticItems(plan.diagnostics.filter(isError), page) },
    { title: 'Overrides', share: 0.05, items: each(allowsOf(plan), text) },
    { title: 'New admins', share: 0.2, items: admins },
  ];
}

/** Some changes under one title: in the open, and where that is only a summary, also one by one in a fold. */
function listing(
  title: string,
  changes: PlannedChange[],
  small: boolean,
  page: Page,
): { open: Section; fold?: Section } {
  const urgency = (change: PlannedChange) =>
    change.flags?.includes('loses-admin') ? Number.MAX_SAFE_INTEGER : page.strengthOf(change);
  const sorted = changes.toSorted((a, b) => urgency(b) - urgency(a));
  if (small) return { open: { title, items: each(sorted, (change) => changeLine(change, page)) } };

  const blocks = inBlocks(sorted);
  const shown = blocks.slice(0, MOST_OPEN / 2);
  const hidden = sorted.length - shown.reduce((sum, block) => sum + block.changes.length, 0);
  const items = [
    ...each(shown, (block) => blockLine(block, page)),
    ...each(hidden > 0 ? [hidden] : [], () => `… and ${count(hidden, 'more change')}, in the fold below`),
  ];
  // Links would take most of the room.
  const all = each(sorted, (change) => changeLine(change, { linkTo: () => undefined }));
  return {
    open: { title, share: 0.12, total: sorted.length, items },
    fold:
      shown.length < sorted.length
        ? { title: `${title}, one by one`, folded: true, share: 0.4, items: all }
        : undefined,
  };
}

/** This change comes before drift, so that much drift cannot bury a small change. */
function listings(plan: Plan, page: Page) {
  const rest = plan.changes.filter((change) => !makesAdmin(change));
  const [own, drift] = [rest.filter(({ cause }) => cause !== 'drift'), rest.filter(({ cause }) => cause === 'drift')];
  const byAction = (changes: PlannedChange[], small: boolean, prefix = '') => [
    listing(
      prefix ? `${prefix}removals and changed roles` : 'Removals and changed roles',
      changes.filter(({ action }) => action !== 'add'),
      small,
      page,
    ),
    listing(
      prefix ? `${prefix}additions` : 'Additions',
      changes.filter(({ action }) => action === 'add'),
      small,
      page,
    ),
  ];
  return {
    own: byAction(own, own.length <= MOST_OPEN),
    drift: byAction(drift, rest.length <= MOST_OPEN, 'Drift, not from this change: '),
  };
}

function definitions(plan: Plan): Section {
  const items = each(plan.definitions, (step) => {
    const details = definitionDetails(step).map(
      ({ action, text }) => `${action === 'add' ? 'gains' : 'loses'} ${text}`,
    );
    const marks = marksOf(step);
    return `${step.action} ${step.kind} ${name(step.name)}${marks ? ` (**${text(marks)}**)` : ''}${nested(details)}`;
  });
  return { title: 'Teams and roles', folded: items.length > MOST_OPEN, share: 0.15, items };
}

function remains(plan: Plan): Section[] {
  const groups = groupRemaining(plan);
  const item = ({ member, lines }: (typeof groups)[number]) => {
    const kept = lines.map(
      ({ grants, why, how }) => `${names(grants, 8)} (${text(why)})${how ? `. To end it: ${text(how)}` : ''}`,
    );
    return `${name(member)} keeps${nested(kept, (line) => line)}`;
  };
  return [
    {
      title: '🚪 What remains',
      share: 0.12,
      items: each(
        groups.filter(({ byHand }) => byHand),
        item,
      ),
    },
    {
      title: 'Still granted to those who lose nothing by a removal',
      folded: true,
      share: 0.05,
      items: each(
        groups.filter(({ byHand }) => !byHand),
        item,
      ),
    },
  ];
}

/** It is in the open where a few steps do not say by themselves who is affected, or how. */
function impact(plan: Plan): Section {
  const { groups, rest } = groupImpact(plan.impact);
  const direct = new Set(plan.changes.flatMap(({ member, grant }) => (seatOf(grant) ? [] : member)));
  const indirect = plan.impact.some(({ member }) => !direct.has(member));
  const items = each(
    groups,
    ({ who, remarks, gains, loses }) =>
      text(remarks ? `${who} (${remarks})` : who) +
      nested([...gains.map((line) => `gains ${line}`), ...loses.map((line) => `loses ${line}`)]),
  );
  return {
    title: 'Impact on people',
    folded: !indirect || plan.changes.length > MOST_OPEN,
    share: 0.15,
    total: plan.impact.length,
    items: [...items, ...each(rest ? [rest] : [], text)],
  };
}

function sectionsOf(plan: Plan, page: Page): Section[] {
  const { own, drift } = listings(plan, page);
  const warnings = diagnosticItems(
    plan.diagnostics.filter((found) => !isError(found)),
    page,
  );
  const sections = [
    ...alarms(plan, page),
    ...own.map(({ open }) => open),
    definitions(plan),
    ...remains(plan),
    ...drift.map(({ open }) => open),
    { title: 'Warnings', folded: warnings.length > 3, share: 0.05, items: warnings },
    impact(plan),
    ...[...own, ...drift].flatMap(({ fold }) => fold ?? []),
  ];
  return [...sections.filter(({ folded }) => !folded), ...sections.filter(({ folded }) => folded)];
}

const title = (command: string, verdict: string | undefined, { config }: Whereabouts) =>
  `### rbac ${command}${verdict ? `: ${verdict}` : ''}${config === undefined ? '' : ` · ${name(config)}`}`;

/** `outcome` is what an apply made of the plan. */
export function planMarkdown({ plan, strengthOf }: Planned, where: Whereabouts, outcome?: string): string {
  const refused = plan.refusals.length > 0 && `refused (${some([...new Set(plan.refusals.map(({ code }) => code))])})`;
  const verdict = refused || (outcome ?? (plan.diagnostics.some(isError) ? 'has errors' : undefined));
  const notes = plan.diagnostics
    .filter(({ code }) => code === 'BehindBase' || code === 'BrokenBase')
    .map(({ message }) => `Note: ${text(message)}.`);
  return fitSections(
    [
      title(outcome ? 'apply' : 'plan', verdict, where),
      `**${summaryOf(plan)}**`,
      ...headingOf(plan).map(text),
      ...notes,
    ],
    sectionsOf(plan, { ...where, strengthOf }),
  );
}

/** In place of a plan, so that the last good one does not stay up. */
export const failureMarkdown = (diagnostics: Diagnostic[], where: Whereabouts): string =>
  fitSections(
    [title('plan', 'failed', where)],
    [{ title: 'Errors', items: diagnosticItems(diagnostics.filter(isError), where) }],
  );
