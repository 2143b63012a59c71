import type { Probe } from '../access/probes';
import { accessOf, whoCan } from '../access/queries';
import type { Answer, Reason } from '../core/answers';
import { count, printable } from '../core/text';
import { blocks, type Paint } from './paint';

const reasonLines = (reasons: Reason[], paint: Paint) =>
  reasons.map(({ message }) => `  ${paint.dim(printable(message))}`);

export function canText(
  member: string,
  { permission, resource }: Probe,
  { allowed, reasons }: Answer,
  paint: Paint,
): string {
  const verdict = allowed ? paint.green.bold('yes') : paint.red.bold('no');
  return blocks([
    `${verdict}: ${printable(`${member} ${allowed ? 'can' : 'cannot'} ${permission} on ${resource}`)}`,
    ...reasonLines(reasons, paint),
  ]);
}

export function whoCanText(
  { permission, resource }: Probe,
  { members, unlistedTeams }: ReturnType<typeof whoCan>,
  paint: Paint,
): string {
  const lines = (list: typeof members, remark = '') =>
    list.flatMap(({ member, reasons }) => [paint.bold(printable(member)) + remark, ...reasonLines(reasons, paint)]);
  const teams = unlistedTeams.length > 0 ? `, and whoever is in ${count(unlistedTeams.length, 'team')},` : '';
  return blocks(lines(members), lines(unlistedTeams, ' (its members are not known)'), [
    printable(`${count(members.length, 'member')}${teams} can ${permission} on ${resource}.`),
  ]);
}

export function accessText(member: string, access: ReturnType<typeof accessOf>, paint: Paint): string {
  if (access.length === 0) return `${printable(member)} has no access.\n`;
  return blocks(
    access.flatMap(({ resource, permissions, reasons }) => [
      `${paint.bold(printable(resource))}: ${printable(permissions.join(', '))}`,
      ...reasonLines(reasons, paint),
    ]),
  );
}
