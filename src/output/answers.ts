import type { FullAnswer, Matches } from '../access/answer';
import type { Probe } from '../access/probes';
import type { Holder, Holders } from '../access/queries';
import type { Access, AccessBinding } from '../access/rights';
import type { Reason } from '../core/answers';
import { isPerson } from '../core/binding';
import { append } from '../core/collections';
import type { Diagnostic } from '../core/diagnostic';
import { glob, isPattern } from '../core/pattern';
import { count, printable } from '../core/text';
import { notationOf, shown } from '../models/notation';
import { departureOf, describeDeparture, lastMomentOf, personKey, type Person } from '../repository/people/person';
import type { System } from '../repository/system';
import { blocks, type Paint } from './paint';
import { titleOf } from './plan-words';

const reasonLines = (reasons: Reason[], paint: Paint) =>
  reasons.map(({ message }) => `  ${paint.dim(printable(message))}`);

/** The matches of a pattern on which the answer is yes. */
function matchesText(pattern: string, { allowedOn = [], deniedOn = [] }: Matches): string {
  const wide = allowedOn.filter(isPattern).map(glob);
  const exceptions = deniedOn.filter((name) => name !== pattern && wide.some((matches) => matches(name)));
  const where = allowedOn.includes(pattern) ? 'every match' : allowedOn.join(', ');
  return exceptions.length > 0 ? `${where} except ${exceptions.join(', ')}` : where;
}

export function canText(member: string, { permission, resource }: Probe, answer: FullAnswer, paint: Paint): string {
  const { allowed, reasons } = answer;
  const partly = !allowed && matchesText(resource, answer);
  const target = answer.allowedOn ? `all of ${resource}` : resource;
  const [verdict, verb] = allowed
    ? [paint.green.bold('yes'), 'can']
    : answer.known === false
      ? [paint.yellow.bold('not known'), 'may be able to']
      : [paint.red.bold('no'), 'cannot'];
  return blocks([
    `${verdict}: ${printable(`${member} ${verb} ${permission} on ${target}`)}`,
    ...reasonLines(reasons, paint),
    ...(partly ? [printable(`The answer is yes on ${partly}.`)] : []),
  ]);
}

export function whoCanText(
  { permission, resource }: Probe,
  { members, unlistedTeams, limited = [], undecided = [] }: Holders,
  paint: Paint,
): string {
  const where = (entry: Holder) => (entry.allowedOn ? printable(` on ${matchesText(resource, entry)}`) : '');
  const lines = (list: Holder[], remark = '') =>
    list.flatMap((entry) => [
      paint.bold(printable(titleOf(entry))) + remark + where(entry),
      ...reasonLines(entry.reasons, paint),
    ]);
  const target = isPattern(resource) ? `at least one match of ${resource}` : resource;
  const teams = unlistedTeams.length > 0 ? `, and whoever is in ${count(unlistedTeams.length, 'team')},` : '';
  const others = [
    limited.length > 0 && ` ${limited.length} more can on named objects only.`,
    undecided.length > 0 && ` For ${undecided.length} more it is not known.`,
  ];
  return blocks(
    lines(members),
    lines(unlistedTeams, ' (its members are not known)'),
    lines(limited, ' (on named objects only)'),
    lines(undecided, ' (not known)'),
    [
      printable(
        `${count(members.length, 'member')}${teams} can ${permission} on ${target}.${others.filter(Boolean).join('')}`,
      ),
    ],
  );
}

function bindingLine({ message, seat, state, locked, addsNothing }: AccessBinding, paint: Paint): string {
  const marks = [seat && 'a seat', state, addsNothing && 'adds nothing', locked !== undefined && `locked: ${locked}`];
  const remark = marks.filter(Boolean).join('; ');
  return `  ${paint.dim(printable(remark ? `${message}: ${remark}` : message))}`;
}

function accessText(member: string, { access, bindings }: Access, undefinedRoles: boolean, paint: Paint): string {
  const under = new Map<string, string[]>();
  for (const binding of bindings)
    for (const resource of binding.resources) append(under, resource, bindingLine(binding, paint));
  const rights = access.flatMap(({ resource, permissions }) => [
    `${paint.bold(printable(resource))}: ${printable(permissions.join(', '))}`,
    ...(under.get(resource) ?? []),
  ]);
  const others = bindings.filter(({ resources }) => resources.length === 0);
  return blocks(
    access.length > 0 ? rights : undefinedRoles ? [] : [`${printable(member)} has no access.`],
    others.length > 0 && [
      paint.bold(access.length > 0 ? 'Other bindings:' : 'Bindings:'),
      ...others.map((binding) => bindingLine(binding, paint)),
    ],
  );
}

function personHeading(person: Person, now: number, paint: Paint): string {
  const departure = departureOf(person);
  const end =
    departure && (departure.time <= now ? describeDeparture(departure) : `access ends ${lastMomentOf(departure)}`);
  const facts = [person.name, person.email?.value, end].filter(Boolean).join(', ');
  return `${paint.bold(personKey(person))}${facts && `  ${printable(facts)}`}`;
}

/** A member's access, under the name of each system where there are many. */
export function accessesText(
  answers: { system: System; value: Access & { member: string; diagnostics: Diagnostic[] } }[],
  person: Person | undefined,
  now: number,
  paint: Paint,
): string {
  const parts = answers.map(({ system, value }) => {
    const unread = value.bindings.length > 0 && value.diagnostics.some(({ code }) => code === 'PartialView');
    const access = value.access.map((rights) => ({
      ...rights,
      permissions: rights.permissions.map((permission) => shown(permission, notationOf(system.model))),
    }));
    const lines = accessText(value.member, { ...value, access }, unread, paint)
      .trimEnd()
      .split('\n');
    if (!system.named) return lines;
    if (isPerson(value.member)) return [`${paint.cyan(system.name)}  no account`];
    return [
      `${paint.cyan(system.name)}  ${paint.dim(printable(value.member))}`,
      ...lines.filter(Boolean).map((line) => `  ${line}`),
    ];
  });
  return blocks(person && [personHeading(person, now, paint)], ...parts);
}
