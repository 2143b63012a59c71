import { isRecord } from '../../core/collections';
import { fail } from '../../core/diagnostic';
import type { ProviderContext } from '../provider';
import { route } from '../rest';
import { PERMISSIONS_HINT, type Api, type Warn } from './api';
import type { Graph } from './graph';
import { invitationsMatter, invitationsTo, readInvitations, readInvitedSeat } from './invitations';
import { markSynchronised, withKeepers } from './kept-teams';
import type { MemberEdge, Organization, TeamNode } from './organization';
import { readCustomRoles, readRoles, revealCustomRoles } from './roles';
import { seatedAsWanted, type KeyOf } from './team-keys';

/** All that it takes to read. */
export interface Source {
  api: Api;
  graph: Graph;
  context: ProviderContext;
  keyOf: KeyOf;
  warn: Warn;
}

interface Profile {
  default_repository_permission?: string | null;
  public_repos?: number;
  total_private_repos?: number;
  plan?: { name?: string };
}

/** An App has no user, and its token is refused by this route. */
async function readCaller(api: Api): Promise<string | undefined> {
  const reply = api.app ? undefined : await api.rest.read('GET', '/user');
  if (!reply || reply.status === 403 || reply.status === 404) return undefined;
  return isRecord(reply.json) && typeof reply.json.login === 'string' ? reply.json.login : api.refused(reply);
}

async function seesSelectedOnly({ app, rest }: Api): Promise<boolean> {
  const found = app ? await app.installation() : (await rest.read('GET', '/installation/repositories?per_page=1')).json;
  return isRecord(found) && found.repository_selection === 'selected';
}

/** GitHub leaves out, without an error, what a token may not see. */
async function checkCaller({ api, warn }: Source, caller: string | undefined, members: MemberEdge[]): Promise<void> {
  if (caller === undefined) {
    if (await seesSelectedOnly(api))
      warn('access', 'the App is installed on selected repositories only, and access to the others is not seen');
    return;
  }
  const role = members.find(({ node }) => node.login === caller)?.role;
  if (role === undefined)
    fail(
      'ProviderError',
      `${caller} is not in the organisation, and sees only what is public`,
      undefined,
      PERMISSIONS_HINT,
    );
  if (role !== 'ADMIN')
    warn('access', `${caller} is not an owner, so secret teams and private repositories may be missing`);
}

async function readRepositories({ api, graph, context, warn }: Source, profile: Profile) {
  const { repositories, seen } = await graph.repositories();
  for (const repository of repositories)
    if (invitationsMatter(repository, context)) repository.invitations = await invitationsTo(api, repository.name);
  const total = (profile.public_repos ?? 0) + (profile.total_private_repos ?? 0);
  if (seen < total)
    warn('access', `the token sees ${seen} of ${total} repositories, and access to the others is not seen`);
  return repositories;
}

/** The teams whose seats a plan might change, and which must not be if an identity provider keeps them. */
function teamsInQuestion({ context: { wanted, matters }, keyOf }: Source, teams: TeamNode[]): TeamNode[] {
  const [isSettled, parents] = [seatedAsWanted(wanted(), keyOf), new Set(teams.map((team) => team.parentTeam?.slug))];
  // A team with children cannot be synchronised.
  return teams.filter(
    (team) =>
      !team.keeper && !parents.has(team.slug) && !isSettled(team) && (matters?.(`member:${keyOf(team)}`) ?? true),
  );
}

/** Each costs a request, so a plan asks only about the seats that it could change. */
async function readInvitedSeats({ api, context: { matters }, keyOf }: Source, teams: TeamNode[]): Promise<void> {
  for (const team of teams.filter((each) => !each.keeper && (matters?.(`member:${keyOf(each)}`) ?? true)))
    for (const { node } of team.invitations ?? [])
      if (node.invitee) await readInvitedSeat(api, team, node.invitee.login);
}

export async function readOrganization(source: Source): Promise<Organization> {
  const { api, graph, warn } = source;
  const caller = await readCaller(api);
  const profile = (await api.rest.get(route`/orgs/${api.org}`, 'check provider.org and provider.url')) as Profile;
  const basePermission = profile.default_repository_permission;
  if (!basePermission)
    warn('detail', "the token cannot read the organisation's base permission, so queries leave it out");
  const members = await graph.members();
  await checkCaller(source, caller, members);
  const { invitations, failed } = await readInvitations(api);

  const mayBeEnterprise = api.server || (profile.plan?.name ?? 'enterprise') === 'enterprise';
  const customRoles = mayBeEnterprise ? await readCustomRoles(api, warn) : new Map<string, string>();
  const listed = await graph.teams(Boolean(invitations?.length));
  if (customRoles.size > 0) await revealCustomRoles(api, listed);
  const teams = await withKeepers(api, listed, warn);
  if (mayBeEnterprise) await markSynchronised(api, teamsInQuestion(source, teams), warn);

  await readInvitedSeats(source, teams);

  const [repositories, roles] = [await readRepositories(source, profile), await readRoles(api, warn)];
  return { caller, basePermission, customRoles, members, teams, repositories, invitations, failed, roles };
}
