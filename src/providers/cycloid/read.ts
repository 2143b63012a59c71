import type { Binding } from '../../core/binding';
import { isRecord } from '../../core/collections';
import { fail } from '../../core/diagnostic';
import { FORMAT_VERSION, type RoleDefinition, type Snapshot } from '../../core/snapshot';
import type { Client } from '../../io/http/client';
import { route } from '../rest';
import {
  dataOf,
  hasId,
  hasText,
  isMember,
  list,
  type MemberRecord,
  type RoleRecord,
  type SeatRecord,
  type TeamRecord,
} from './api';
import { addressOf, declinedAmong, directoryOf, hasDeclined } from './directory';

const MANAGED = 'the organisation is managed by its OIDC provider';

export interface People {
  members: MemberRecord[];
  teams: (TeamRecord & { seats: SeatRecord[] })[];
}

/** The members of each team are listed, because the preview that comes with it stops at six. */
export async function readPeople(
  client: Client,
  base: string,
  worthListing: (team: TeamRecord) => boolean = () => true,
): Promise<People> {
  const members = await list<MemberRecord>(client, `${base}/members`, isMember);
  const teams = [];
  for (const team of await list<TeamRecord>(client, `${base}/teams`, hasText('canonical'))) {
    teams.push({
      ...team,
      seats: worthListing(team)
        ? await list<SeatRecord>(client, base + route`/teams/${team.canonical}/members`, hasId)
        : [],
    });
  }
  return { members, teams };
}

/** A declined invitation cannot be accepted, so neither its role nor its seats give anything. */
export function bindingsOf(people: People, locked?: string): Binding[] {
  const { holderOf } = directoryOf(people.members);
  const present = people.members.filter((member) => !hasDeclined(member));
  const waiting = new Set(
    present.filter(({ invitation_state: state }) => state && state !== 'accepted').map(addressOf),
  );
  const declined = new Set(declinedAmong(people.members).map(addressOf));
  const bind = (member: string, grant: string): Binding => ({
    member,
    grant,
    state: waiting.has(member) ? 'pending' : undefined,
    locked,
    ordinary: locked ? true : undefined,
  });
  return [
    ...present.map((member) => bind(addressOf(member), `${member.role.canonical}:org`)),
    ...people.teams.flatMap(({ canonical, roles, seats }) => [
      ...(roles ?? []).map((role) => bind(`team:${canonical}`, `${role.canonical}:org`)),
      ...seats
        .map(holderOf)
        .flatMap((member) => (declined.has(member) ? [] : bind(member, `member:team:${canonical}`))),
    ]),
  ];
}

function toRole({ canonical, description, rules, default: builtIn }: RoleRecord): RoleDefinition {
  const allowing = (rules ?? []).filter(({ effect = 'allow' }) => effect === 'allow');
  return {
    name: canonical,
    description: description || undefined,
    rules: allowing.map(({ action, resources }) => ({ action, resources: resources?.length ? resources : undefined })),
    locked: builtIn
      ? "it is one of the server's own"
      : allowing.length < (rules ?? []).length
        ? 'it has a rule that does not allow'
        : undefined,
  };
}

export async function readOrganization(
  client: Client,
  base: string,
): Promise<{ snapshot: Snapshot; people: People; roles: RoleRecord[] }> {
  const people = await readPeople(client, base);
  const roles = await list<RoleRecord>(client, `${base}/roles`, hasText('canonical'));
  const catalogue = await list<{ code: string }>(client, `${base}/policies`, hasText('code'));
  const oidc = await client.read('GET', `${base}/oidc-organization-settings`);
  const settings = dataOf(oidc.json);
  if (oidc.status === 200 ? !isRecord(settings) : ![403, 404].includes(oidc.status))
    fail('ProviderError', `cannot read the OIDC settings: ${client.explain(oidc)}`);
  const locked = isRecord(settings) && settings.oidc_managed === true ? MANAGED : undefined;
  // An API key may belong to no member, and then there is no caller to protect.
  const me = dataOf((await client.read('GET', '/user')).json);
  const { aliases, callerOf } = directoryOf(people.members);

  const snapshot: Snapshot = {
    formatVersion: FORMAT_VERSION,
    caller: isRecord(me) ? callerOf(me) : undefined,
    aliases,
    invites: true,
    teams: people.teams.map(({ canonical }) => `team:${canonical}`),
    teamDetails: people.teams.map(({ canonical, id, name }) => ({
      team: `team:${canonical}`,
      id: id?.toString(),
      displayName: name,
    })),
    teamRules: { shortestDisplayName: 3, needsRole: true },
    roles: roles.map(toRole),
    permissions: catalogue.length > 0 ? catalogue.map(({ code }) => code) : undefined,
    failedInvitations: declinedAmong(people.members).map((member) => ({
      member: addressOf(member),
      reason: 'it was declined',
    })),
    unwritable: locked ? [{ reason: locked }] : undefined,
    warnings:
      oidc.status === 403
        ? ['the key cannot read the OIDC settings, so a plan may list changes that the server will refuse']
        : undefined,
    bindings: bindingsOf(people, locked),
  };
  return { snapshot, people, roles };
}
