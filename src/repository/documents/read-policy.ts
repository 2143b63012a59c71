import { nameOf, TEAM } from '../../core/binding';
import { error } from '../../core/diagnostic';
import { quote } from '../../core/text';
import { parseTime, TIME_HINT } from '../../core/time';
import accessPolicy from '../../generated/schemas/access-policy';
import flatPolicy from '../../generated/schemas/flat-policy';
import teamSchema from '../../generated/schemas/team';
import { child, itemsOf, textOf, type Node } from '../../syntax/node';
import type { Policy, Team } from './documents';
import { check, prefixed, readEntries, readEntry, unmapEntries, type Reading } from './entries';

function readExpiry(reading: Reading, node: Node | undefined): Policy['expires'] {
  if (typeof node?.value !== 'string') return undefined;
  const moment = parseTime(node.value);
  if (typeof moment !== 'string') return { time: moment.end, text: node.value, at: node };
  reading.diagnostics.push(error('InvalidDate', `${quote(node.value)} ${moment}`, node, TIME_HINT));
  return undefined;
}

/** Reading goes on past a fault in the structure, so that one run shows every problem. */
export function readPolicy(reading: Reading, node: Node, flat: boolean): Policy | undefined {
  const body = flat ? node : child(node, 'spec');
  unmapEntries(child(body, 'members'));
  unmapEntries(child(body, 'grants'));
  check(reading, flat ? flatPolicy : accessPolicy, node);
  const members = readEntries(reading, itemsOf(body, 'members'), reading.member);
  const grants = readEntries(reading, itemsOf(body, 'grants'), reading.grant);
  const expires = readExpiry(reading, child(body, 'expires'));
  const at = flat ? child(node, 'name') : child(node, 'metadata', 'name');
  if (typeof at?.value !== 'string') return undefined;
  return { name: at.value, at, document: node, description: textOf(body, 'description'), members, grants, expires };
}

export function readTeam(reading: Reading, node: Node): Team | undefined {
  const spec = child(node, 'spec');
  unmapEntries(child(spec, 'members'));
  unmapEntries(child(spec, 'maintainers'));
  check(reading, teamSchema, node);
  const members = readEntries(reading, itemsOf(spec, 'members'), reading.member);
  const maintainers = readEntries(reading, itemsOf(spec, 'maintainers'), reading.member);
  const external = child(spec, 'external')?.value === true;
  if (maintainers[0] && !reading.model.teams.maintainers) {
    const message = `teams have no maintainers in the ${reading.model.name} model`;
    reading.diagnostics.push(
      error('UnknownKey', message, spec!.fields!.get('maintainers')!.key, 'list them under "members"'),
    );
  }
  const seated = members[0] ?? maintainers[0];
  if (external && seated) {
    const message = 'an external team lists no members: someone else keeps them';
    reading.diagnostics.push(error('ExternalTeam', message, seated, 'delete the list, or "external: true"'));
  }
  const at = readEntry(reading, child(node, 'metadata', 'name'), prefixed(TEAM, reading.member));
  return at && { name: nameOf(at.value), at, description: textOf(spec, 'description'), members, maintainers, external };
}
