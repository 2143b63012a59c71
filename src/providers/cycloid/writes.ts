import { isTeam, nameOf, seatOf, type Change } from '../../core/binding';
import type { Definition } from '../../core/snapshot';
import type { Client } from '../../io/http/client';
import { effectiveRules } from '../../models/roles';
import type { WriteResult } from '../provider';
import { restWriter, route } from '../rest';
import { dataOf, hasText, isMember, type RoleRecord, type TeamRecord } from './api';
import { addressOf, directoryOf, hasDeclined } from './directory';
import type { People } from './read';

const roleIn = (grant: string) => grant.slice(0, grant.lastIndexOf(':'));

export function organizationWriter(
  client: Client,
  base: string,
  people: People,
  known: RoleRecord[],
  startingRoles: (team: string) => string[],
) {
  const send = restWriter(client, 'CY_API_KEY');
  const { memberAt, holderOf } = directoryOf(people.members);
  const seatIds = new Map(
    people.teams.flatMap(({ canonical, seats }) =>
      seats.map((seat) => [`${holderOf(seat)} team:${canonical}`, seat.id]),
    ),
  );
  const teams = new Map<string, TeamRecord>(people.teams.map((team) => [team.canonical, team]));
  const roles = new Map(known.map(({ canonical, name }) => [canonical, name ?? canonical]));

  async function saveTeam(method: string, path: string, team: TeamRecord, held: string[]): Promise<WriteResult> {
    const { canonical, name, owner } = team;
    const result = await send(method, path, { name, canonical, owner: owner?.username, roles_canonical: held });
    if (result.status !== 'done') return result;
    const saved = dataOf(result.json);
    teams.set(canonical, {
      ...team,
      ...(hasText('name')(saved) ? (saved as TeamRecord) : {}),
      roles: held.map((role) => ({ canonical: role })),
    });
    return result;
  }

  async function define(definition: Definition): Promise<WriteResult> {
    const { name: canonical } = definition;
    if (definition.kind === 'Team') {
      // The server's model gives a team at least one role, so it starts with those that the plan goes on to add.
      const held = startingRoles(`team:${canonical}`)
        .map(roleIn)
        .filter((role) => roles.has(role));
      return saveTeam('POST', `${base}/teams`, { canonical, name: definition.displayName ?? canonical }, held);
    }
    const rules = effectiveRules(definition.spec.rules).map(({ action, resources }) => ({
      action,
      effect: 'allow',
      resources: resources ?? [],
    }));
    const body = {
      name: roles.get(canonical) ?? canonical,
      canonical,
      description: definition.spec.description ?? '',
      rules,
    };
    const result = await (definition.action === 'create'
      ? send('POST', `${base}/roles`, body)
      : send('PUT', base + route`/roles/${canonical}`, body));
    if (result.status === 'done') roles.set(canonical, body.name);
    return result;
  }

  /** A PUT replaces the whole team, name and owner too, so it is built on the team as it is now. */
  async function setTeamRole({ action, member, grant }: Change): Promise<WriteResult> {
    const path = base + route`/teams/${nameOf(member)}`;
    const fresh = dataOf((await client.read('GET', path)).json);
    const team = hasText('name')(fresh) ? (fresh as TeamRecord) : teams.get(nameOf(member));
    if (!team) return { status: 'rejected', reason: `${member} does not exist` };
    const held = (team.roles ?? []).map(({ canonical }) => canonical);
    const others = held.filter((role) => role !== roleIn(grant));
    if (others.length < held.length === (action === 'add')) return { status: 'done' };
    return saveTeam('PUT', path, team, action === 'add' ? [...others, roleIn(grant)] : others);
  }

  async function setMemberRole({ action, member, grant }: Change): Promise<WriteResult> {
    const body = { role_canonical: roleIn(grant) };
    const pathOf = (id: number) => base + route`/members/${id}`;
    const known = memberAt(member);
    if (action !== 'add')
      return action === 'remove' ? send('DELETE', pathOf(known!.id)) : send('PUT', pathOf(known!.id), body);
    // Inviting an existing member sends nothing, and whoever declined is still listed as one.
    const cleared = known && hasDeclined(known) ? await send('DELETE', pathOf(known.id)) : undefined;
    if (cleared && cleared.status !== 'done') return cleared;
    const result = await send('POST', `${base}/members`, { email: nameOf(member), ...body });
    const invited = dataOf(result.json);
    // Inviting someone who has joined in the meantime succeeds, and keeps their old role.
    return isMember(invited) && invited.role.canonical !== body.role_canonical
      ? send('PUT', pathOf(invited.id), body)
      : result;
  }

  function change(step: Change): Promise<WriteResult> {
    const team = seatOf(step.grant);
    if (!team) return isTeam(step.member) ? setTeamRole(step) : setMemberRole(step);
    const seats = base + route`/teams/${nameOf(team)}/members`;
    const known = memberAt(step.member);
    const holder = known && !hasDeclined(known) ? addressOf(known) : step.member;
    return step.action === 'add'
      ? send('POST', seats, { email: nameOf(holder) })
      : send('DELETE', seats + route`/${seatIds.get(`${holder} ${team}`)!}`);
  }

  return { define, change };
}
