import type { RoleSpec } from '../core/snapshot';
import { count, number, shortId } from '../core/text';
import { roleLines, shownRole } from '../models/roles';
import { OVERRIDES } from '../plan/guards/overrides';
import {
  willBeSent,
  type Flag,
  type LeftAloneReason,
  type Marks,
  type Plan,
  type PlannedChange,
  type PlannedDefinition,
} from '../plan/plan';
import { inSystem } from './diagnostics';

/** The words that every format of a plan shares. None of it is escaped. */

export const SIGNS = { add: '+', change: '~', remove: '-', create: '+', update: '~' };

export const FLAGS: Record<Flag, string> = {
  'new-admin': 'new admin',
  'loses-admin': 'loses admin',
  'new-wildcard': 'new wildcard',
  'no-effect': 'takes nothing away',
};

export const REASONS: Record<LeftAloneReason, string> = {
  ignored: 'ignored',
  unmanaged: 'outside manage',
  locked: 'locked',
  unknown: 'unknown to the model',
  external: 'in external teams',
  inherited: 'inherited',
  kept: 'not pruned',
};

/** How many are left alone for each reason. Empty where none is. */
export const reasonsIn = (leftAlone: Plan['leftAlone']): string =>
  Object.entries(leftAlone)
    .map(([reason, total]) => `${number(total)} ${REASONS[reason as LeftAloneReason]}`)
    .join(', ');

/** A member, with whose account it is. */
export const titleOf = ({ member, person = member }: { member: string; person?: string }): string =>
  person === member ? member : `${member} (${person})`;

export const grantOf = ({ grant, from }: PlannedChange): string => (from === undefined ? grant : `${from} → ${grant}`);

/** What a definition adds to a role and takes from it. */
export function definitionDetails(definition: PlannedDefinition): { action: 'add' | 'remove'; text: string }[] {
  if (definition.kind === 'Team') return [];
  const linesOf = (spec: RoleSpec = {}) => new Set(roleLines(shownRole(spec, definition.notation)));
  const [old, fresh] = [linesOf(definition.from), linesOf(definition.spec)];
  return [
    ...[...fresh].filter((text) => !old.has(text)).map((text) => ({ action: 'add' as const, text })),
    ...[...old].filter((text) => !fresh.has(text)).map((text) => ({ action: 'remove' as const, text })),
  ];
}

export const sourceOf = ({ sources: [first, ...more] }: Pick<PlannedChange, 'sources'>): string =>
  first ? `${first.file}:${first.line}${more.length > 0 ? ` (+${more.length})` : ''}` : '';

/** Why apply will not send a step, if it will not. */
export const marksOf = ({ blocked, held }: Marks): string | undefined =>
  blocked ? `skipped: ${blocked}` : held && `held: ${held}`;

export const endOf = ({ expired, left }: PlannedChange): string | undefined =>
  left ? `left ${left}` : expired && `expired ${expired}`;

const timeOf = (change: PlannedChange): string =>
  [endOf(change), change.expires && `until ${change.expires}`].filter(Boolean).join('; ');

function objectsOf({ action, object, outOf }: PlannedChange): string | undefined {
  if (!outOf) return object && `in ${object}`;
  return action === 'add' ? `moves from ${outOf.join(' and ')} to ${object}` : `from ${outOf.join(' and ')}`;
}

export function remarksOn(change: PlannedChange): string {
  const { flags, note, expires, expired, object } = change;
  if (!flags && !note && !expires && !expired && !object && willBeSent(change)) return '';
  return [...(flags ?? []).map((flag) => FLAGS[flag]), timeOf(change), note, objectsOf(change), marksOf(change)]
    .filter(Boolean)
    .join('; ');
}

/** What was compared with what. */
export function headingOf({ source, base, offline, changes, definitions }: Plan): string[] {
  const lines = source === undefined ? [] : [`Read from ${source}`];
  if (!base) return lines;
  const against = `${base.ref} (merge base ${shortId(base.commit)})`;
  if (offline) return [`Compared offline with ${against}: live state was not read, so drift is not shown.`];
  const steps = [...definitions, ...changes];
  const drift = steps.filter(({ cause }) => cause === 'drift').length;
  return [
    ...lines,
    `Against ${against}: ${number(steps.length - drift)} from this change, ${number(drift)} from drift.`,
  ];
}

/** Each refusal that was overridden, and each override that a commit asks for without needing it. */
export function allowsOf({ overrides, refusals, base }: Plan): string[] {
  const unused = (base?.allows ?? []).filter(
    ({ guard }) => ![...overrides, ...refusals].some(({ code }) => code === OVERRIDES.get(guard)),
  );
  return [
    ...overrides.map(
      ({ code, message, by, system }) => `${code}${inSystem({ system })} is allowed by ${by}: ${message}`,
    ),
    ...unused.map(
      ({ guard, commit }) => `"Rbac-Allow: ${guard}" in commit ${shortId(commit)} is not needed by this plan`,
    ),
  ];
}

export const workOf = ({ summary, definitions, changes }: Plan): string =>
  changes.length + definitions.length === 0
    ? 'No changes.'
    : `Plan: ${number(summary.add)} to add, ${number(summary.change)} to change, ${number(summary.remove)} to remove` +
      `${definitions.length > 0 ? `, ${count(definitions.length, 'definition')}` : ''}.`;

export function summaryOf(plan: Plan): string {
  const { summary, definitions, changes, admins, leftAlone } = plan;
  const reasons = reasonsIn(leftAlone);
  const rest = `${number(summary.unchanged)} unchanged, ${number(summary.ignored)} left alone${reasons && ` (${reasons})`}.`;
  const unsent = [...definitions, ...changes].filter((step) => !willBeSent(step));
  const skipped = unsent.filter(({ blocked }) => blocked).length;
  const marked = [
    skipped && `skip ${number(skipped)}`,
    unsent.length > skipped && `hold ${number(unsent.length - skipped)}`,
  ];
  const caveat = unsent.length > 0 ? ` Apply will ${marked.filter(Boolean).join(' and ')} of these steps.` : '';
  return `${workOf(plan)} ${rest} Admins: ${number(admins.before)} → ${number(admins.after)}.${caveat}`;
}
