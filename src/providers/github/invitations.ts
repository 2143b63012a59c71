import type { ProviderContext } from '../provider';
import { route } from '../rest';
import type { Api } from './api';
import { LEVELS, repo, user } from './names';
import type { Invitation, Organization, Repository, RepositoryInvitation, TeamNode } from './organization';

/** An invitation expires after seven days. */
const LIFE = 8 * 24 * 60 * 60 * 1000;

/** Enterprise Server and organisations with managed users have no such routes. */
export async function readInvitations(api: Api): Promise<Pick<Organization, 'invitations' | 'failed'>> {
  const read = (name: string) => api.list<Invitation>(route`/orgs/${api.org}/${name}`, [404]);
  const invitations = api.server ? undefined : await read('invitations');
  return { invitations, failed: (invitations && (await read('failed_invitations'))) ?? [] };
}

export const invitationsTo = async (api: Api, name: string): Promise<RepositoryInvitation[]> =>
  (await api.list<RepositoryInvitation>(route`/repos/${api.org}/${name}/invitations`, [404])) ?? [];

/** An invitation to a team does not say which seat it is for, and the membership does. */
export async function readInvitedSeat(api: Api, team: TeamNode, login: string): Promise<void> {
  const found = await api.find<{ role?: string }>(route`/orgs/${api.org}/teams/${team.slug}/memberships/${login}`);
  team.invitedAs ??= new Map();
  if (found?.role) team.invitedAs.set(user(login), found.role);
  else team.invitedAs.delete(user(login));
}

/**
 * Each repository's invitations cost a request. A plan needs none for a repository that it cannot change. Any other
 * read passes over only what was archived so long ago that no invitation can still be open.
 */
export function invitationsMatter(
  { name, isArchived, archivedAt }: Repository,
  { matters, now }: ProviderContext,
): boolean {
  if (matters) return !isArchived && LEVELS.some((level) => matters(`${level}:${repo(name)}`));
  return !isArchived || +now() - Date.parse(archivedAt ?? '') < LIFE;
}
