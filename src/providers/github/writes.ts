import { isTeam, nameOf, type Change } from '../../core/binding';
import { isRecord } from '../../core/collections';
import type { Definition } from '../../core/snapshot';
import { splitGrant } from '../../models/grants';
import type { ProviderContext, WriteResult } from '../provider';
import { restWriter, route, type Sent } from '../rest';
import type { Api, GitHubKeys } from './api';
import type { TeamNode } from './graph';
import type { Organization } from './read';
import { repo, user } from './snapshot';

/** Two levels have other names in a write. */
const PERMISSIONS: Record<string, string> = { read: 'pull', write: 'push' };

/** github.com asks for a second between writes. Enterprise Server has its limits off by default, and says so when they bite. */
export const pauseBetweenWrites = (address: string): number =>
  /(^|\.)(github|ghe)\.com$/.test(new URL(address).hostname) ? 1000 : 0;

export function organizationWriter(
  api: Api,
  { config, model, sleep }: ProviderContext<GitHubKeys>,
  organization: Organization,
  keyOf: (team: TeamNode) => string,
) {
  const org = config.org;
  const { caller, members, repositories } = organization;
  const teams = new Map(organization.teams.map((team) => [keyOf(team), { id: team.databaseId, slug: team.slug }]));
  const joined = new Set(members.map(({ node }) => user(node.login)));
  const invitations = new Map(
    repositories.flatMap(({ name, invitations }) =>
      invitations.flatMap(({ id, invitee, expired }) =>
        invitee && !expired ? [[`${user(invitee.login)} ${repo(name)}`, id] as const] : [],
      ),
    ),
  );
  const [request, pause] = [restWriter(api.rest, 'GITHUB_TOKEN'), pauseBetweenWrites(api.rest.address)];
  let capped: WriteResult | undefined;

  async function send(method: string, path: string, body?: object): Promise<Sent> {
    if (pause > 0) await sleep(pause);
    return request(method, path, body);
  }
  const slugOf = (team: string) => teams.get(team)?.slug ?? nameOf(team);
  const teamPath = (team: string) => route`/orgs/${org}/teams/${slugOf(team)}`;

  async function createTeam({ name, description }: Extract<Definition, { kind: 'Team' }>): Promise<WriteResult> {
    // A secret team could be neither a parent nor a child.
    let result = await send('POST', route`/orgs/${org}/teams`, { name, description, privacy: 'closed' });
    if (result.status === 'unknown') {
      const found = await api.rest
        .read('GET', route`/orgs/${org}/teams/${name.replaceAll('.', '-')}`)
        .catch(() => undefined);
      if (found?.status === 200) result = { status: 'done', json: found.json };
    }
    if (result.status !== 'done') return result;
    if (isRecord(result.json))
      teams.set(`team:${name}`, { id: Number(result.json.id), slug: String(result.json.slug) });
    if (caller === undefined) return result;

    // Whoever creates a team becomes its maintainer. If the policies want that, the plan lists it and it comes back.
    const gone = await leave(teamPath(`team:${name}`) + route`/memberships/${caller}`).catch(() => false);
    return gone
      ? result
      : { status: 'done', leftover: `${user(caller)} created team:${name} and may still be its maintainer` };
  }

  async function leave(seat: string): Promise<boolean> {
    for (let attempt = 0; attempt < 3; attempt++) {
      const { status } = await send('DELETE', seat);
      if (status !== 'unknown') return status === 'done';
      if ((await api.rest.read('GET', seat)).status === 404) return true;
    }
    return false;
  }

  async function setMembership(member: string, role: string | undefined): Promise<WriteResult> {
    const path = route`/orgs/${org}/memberships/${nameOf(member)}`;
    if (role === undefined) return send('DELETE', path);
    if (capped && !joined.has(member)) return capped;
    const result = await send('PUT', path, { role });
    if (result.status !== 'rejected' || !/invitation.*limit|limit.*invitation/i.test(result.reason)) return result;
    return (capped = {
      status: 'rejected',
      reason: `the day's invitations are used up; apply again in 24 hours (${result.reason})`,
    });
  }

  function setCollaborator(member: string, name: string, role: string | undefined): Promise<WriteResult> {
    const invitation = invitations.get(`${member} ${repo(name)}`);
    const base = route`/repos/${org}/${name}`;
    if (invitation === undefined)
      return send(
        role ? 'PUT' : 'DELETE',
        base + route`/collaborators/${nameOf(member)}`,
        role ? { permission: PERMISSIONS[role] ?? role } : undefined,
      );
    return send(
      role ? 'PATCH' : 'DELETE',
      base + route`/invitations/${invitation}`,
      role ? { permissions: role } : undefined,
    );
  }

  function change({ action, member, grant }: Change): Promise<WriteResult> {
    const { type, name, resource, role: granted } = splitGrant(model, grant);
    const role = action === 'remove' ? undefined : granted;
    const put = (path: string, body: object) => (role ? send('PUT', path, body) : send('DELETE', path));
    if (name === undefined) return setMembership(member, role);
    if (type === 'team' && isTeam(member))
      return send('PATCH', teamPath(member), { parent_team_id: role ? teams.get(resource)?.id : null });
    if (type === 'team') return put(teamPath(resource) + route`/memberships/${nameOf(member)}`, { role });
    if (!isTeam(member)) return setCollaborator(member, name, role);
    return put(teamPath(member) + route`/repos/${org}/${name}`, { permission: PERMISSIONS[granted] ?? granted });
  }

  return { createTeam, change };
}
