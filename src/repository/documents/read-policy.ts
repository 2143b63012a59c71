import { nameOf, TEAM } from '../../core/binding';
import { error } from '../../core/diagnostic';
import { quote } from '../../core/text';
import { parseTime, TIME_HINT, type Moment } from '../../core/time';
import accessPolicy from '../../generated/schemas/access-policy';
import flatPolicy from '../../generated/schemas/flat-policy';
import teamSchema from '../../generated/schemas/team';
import { child, itemsOf, partsOf, textOf, type Field, type Node } from '../../syntax/node';
import type { Deadline, Policy, Team } from './documents';
import { check, prefixed, readEntries, readEntry, unmapEntries, type Reading, type SystemReading } from './entries';

/** A bare date is over at its `end`, for an expiry; or as it begins, at its `start`. */
export function readDeadline(
  { diagnostics }: Pick<Reading, 'diagnostics'>,
  node: Node | undefined,
  edge: keyof Moment,
): Deadline | undefined {
  if (typeof node?.value !== 'string') return undefined;
  const moment = parseTime(node.value);
  if (typeof moment !== 'string') return { time: moment[edge], text: node.value, at: node };
  diagnostics.push(error('InvalidDate', `${quote(node.value)} ${moment}`, node, TIME_HINT));
  return undefined;
}

/** Reading goes on past a fault in the structure, so that one run shows every problem. */
export function readPolicyWith<Grants>(
  reading: Reading,
  node: Node,
  flat: boolean,
  readGrants: (field: Field | undefined) => Grants,
): (Omit<Policy, 'grants'> & { grants: Grants }) | undefined {
  const body = flat ? node : child(node, 'spec');
  const field = body?.fields?.get('grants');
  unmapEntries(child(body, 'members'));
  for (const list of field?.node.fields ? partsOf(field.node) : [field?.node]) unmapEntries(list);
  check(reading, flat ? flatPolicy : accessPolicy, node);
  const members = readEntries(reading, itemsOf(body, 'members'), reading.member);
  const grants = readGrants(field);
  const expires = readDeadline(reading, child(body, 'expires'), 'end');
  const at = flat ? child(node, 'name') : child(node, 'metadata', 'name');
  if (typeof at?.value !== 'string') return undefined;
  return { name: at.value, at, document: node, description: textOf(body, 'description'), members, grants, expires };
}

export const readPolicy = (reading: SystemReading, node: Node, flat: boolean): Policy | undefined =>
  readPolicyWith(reading, node, flat, (field) => {
    if (field?.node.fields) {
      const hint = 'put each entry on a line of its own, after "- ". Only a shared policy has grants by system';
      reading.diagnostics.push(error('InvalidValue', '"grants" must be a list', field.key, hint));
    }
    return readEntries(reading, itemsOf(field?.node), reading.grant);
  });

function readIds(node: Node | undefined): Team['ids'] {
  const written = node?.fields
    ? [...node.fields].map(([system, field]) => [system, field.node] as const)
    : [['*', node] as const];
  const ids = written.flatMap(([system, id]) => (textOf(id) ? [[system, textOf(id)!] as const] : []));
  return ids.length > 0 ? new Map(ids) : undefined;
}

/** What a team says in any system. */
export function readTeamBody(reading: Reading, node: Node): Team | undefined {
  const spec = child(node, 'spec');
  unmapEntries(child(spec, 'members'));
  unmapEntries(child(spec, 'maintainers'));
  check(reading, teamSchema, node);
  const members = readEntries(reading, itemsOf(spec, 'members'), reading.member);
  const maintainers = readEntries(reading, itemsOf(spec, 'maintainers'), reading.member);
  const external = child(spec, 'external')?.value === true;
  const seated = members[0] ?? maintainers[0];
  if (external && seated) {
    const message = 'an external team lists no members: someone else keeps them';
    reading.diagnostics.push(error('ExternalTeam', message, seated, 'delete the list, or "external: true"'));
  }
  const at = readEntry(reading, child(node, 'metadata', 'name'), prefixed(TEAM, reading.member));
  const words = {
    description: textOf(spec, 'description'),
    displayName: textOf(spec, 'displayName')?.trim() || undefined,
    secret: child(spec, 'secret')?.value === true || undefined,
  };
  return (
    at && { name: nameOf(at.value), at, ...words, ids: readIds(child(spec, 'id')), members, maintainers, external }
  );
}

export function readTeam(reading: SystemReading, node: Node): Team | undefined {
  const team = readTeamBody(reading, node);
  const refuse = (key: string, message: string, hint: string) => {
    const at = child(node, 'spec')?.fields?.get(key)?.key;
    if (at) reading.diagnostics.push(error('UnknownKey', message, at, hint));
  };
  if (team?.maintainers[0] && !reading.model.teams.maintainers)
    refuse('maintainers', `teams have no maintainers in the ${reading.model.name} model`, 'list them under "members"');
  if (child(node, 'spec', 'id')?.fields) refuse('id', 'only a shared team has IDs by system', 'write the ID alone');
  refuse('systems', 'only a shared team has "systems"', 'delete the key, or move the team to the shared policies');
  return team;
}
