import { isTeam, nameOf, type Change } from '../../core/binding';
import { isRecord } from '../../core/collections';
import type { Definition } from '../../core/snapshot';
import { teamSlug } from '../../core/text';
import { splitGrant } from '../../models/grants';
import type { WriteResult } from '../provider';
import { restWriter, route, type Sent } from '../rest';
import { repo, user } from './names';
import { teamNodeOf, type Organization, type TeamRecord } from './organization';
import type { Source } from './read';
import { enterpriseMembers } from './user-bindings';

/** Two levels have other names in a write. */
const PERMISSIONS: Record<string, string> = { read: 'pull', write: 'push' };

/** github.com asks for a second between writes. Enterprise Server has its limits off by default, and says so when they bite. */
export const pauseBetweenWrites = (address: string): number =>
  /(^|\.)(github|ghe)\.com$/.test(new URL(address).hostname) ? 1000 : 0;

/** A team that it creates is added to `organization`, so that it can be read back. */
export function organizationWriter({ api, context: { model, sleep }, keyOf }: Source, organization: Organization) {
  const { org } = api;
  const { caller, members } = organization;
  const teams = new Map(organization.teams.map((team) => [keyOf(team), team]));
  const repositories = new Map(organization.repositories.map((repository) => [repo(repository.name), repository]));
  const [joined, ofEnterprise] = [
    new Set(members.map(({ node }) => user(node.login))),
    enterpriseMembers(organization.teams),
  ];
  const request = restWriter(api.rest, api.app ? 'GITHUB_APP_PRIVATE_KEY' : 'GITHUB_TOKEN');
  const pause = pauseBetweenWrites(api.rest.address);
  let capped: WriteResult | undefined;

  async function send(method: string, path: string, body?: object): Promise<Sent> {
    if (pause > 0) await sleep(pause);
    return request(method, path, body);
  }
  const slugOf = (team: string) => teams.get(team)?.slug ?? nameOf(team);
  const teamPath = (team: string) => route`/orgs/${org}/teams/${slugOf(team)}`;

  async function createTeam(definition: Extract<Definition, { kind: 'Team' }>): Promise<WriteResult> {
    const { name, displayName = name, description, secret } = definition;
    // GitHub's default is a secret team, which could be neither a parent nor a child.
    const privacy = secret ? 'secret' : 'closed';
    let result = await send('POST', route`/orgs/${org}/teams`, { name: displayName, description, privacy });
    if (result.status === 'unknown') {
      const found = await api.rest.read('GET', route`/orgs/${org}/teams/${teamSlug(name)}`).catch(() => undefined);
      if (found?.status === 200) result = { status: 'done', json: found.json };
    }
    if (result.status !== 'done') return result;
    if (isRecord(result.json)) {
      const team = teamNodeOf(result.json as unknown as TeamRecord);
      teams.set(`team:${name}`, team);
      organization.teams.push(team);
    }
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
    // An enterprise team keeps its members in, so all that one of them can lose is being an owner.
    if (role === undefined)
      return ofEnterprise.has(member) ? send('PUT', path, { role: 'member' }) : send('DELETE', path);
    if (capped && !joined.has(member)) return capped;
    const result = await send('PUT', path, { role });
    if (result.status !== 'rejected' || !/invitation.*limit|limit.*invitation/i.test(result.reason)) return result;
    return (capped = {
      status: 'rejected',
      reason: `the day's invitations are used up; apply again in 24 hours (${result.reason})`,
    });
  }

  async function setCollaborator(member: string, name: string, role: string | undefined): Promise<WriteResult> {
    const base = route`/repos/${org}/${name}`;
    const theirs = repositories
      .get(repo(name))
      ?.invitations?.filter(({ invitee }) => invitee && user(invitee.login) === member);
    const open = theirs?.find(({ expired }) => !expired);
    const path = base + route`/collaborators/${nameOf(member)}`;
    if (open) {
      const invitation = base + route`/invitations/${open.id}`;
      if (role) return send('PATCH', invitation, { permissions: role });
      const cancelled = await send('DELETE', invitation);
      // An invitation that is no longer there may have been accepted since it was read.
      return cancelled.absent ? send('DELETE', path) : cancelled;
    }
    if (!role) return send('DELETE', path);
    // An invitation that has expired stands in the way of a new one.
    for (const { id } of theirs ?? []) {
      const cleared = await send('DELETE', base + route`/invitations/${id}`);
      if (cleared.status !== 'done') return cleared;
    }
    return send('PUT', path, { permission: PERMISSIONS[role] ?? role });
  }

  function change({ action, member, grant }: Change): Promise<WriteResult> {
    const { type, name, resource, role: granted } = splitGrant(model, grant);
    const role = action === 'remove' ? undefined : granted;
    const put = (path: string, body: object) => (role ? send('PUT', path, body) : send('DELETE', path));
    if (name === undefined) return setMembership(member, role);
    if (type === 'team' && isTeam(member))
      return send('PATCH', teamPath(member), { parent_team_id: role ? teams.get(resource)?.databaseId : null });
    if (type === 'team') return put(teamPath(resource) + route`/memberships/${nameOf(member)}`, { role });
    if (!isTeam(member)) return setCollaborator(member, name, role);
    return put(teamPath(member) + route`/repos/${org}/${name}`, { permission: PERMISSIONS[granted] ?? granted });
  }

  return { createTeam, change };
}
