import { isTeam, nameOf, seatOf, TEAM as TEAM_KIND, type Change } from '../../core/binding';
import { groupBy } from '../../core/collections';
import { isChange, type Step } from '../../core/step';
import { route } from '../rest';
import { invitationsTo, readInvitations, readInvitedSeat } from './invitations';
import { isSameName, repo, user } from './names';
import type { Organization, Repository, TeamNode, UserRecord } from './organization';
import { ACCESS, COLLABORATORS, INVITED, REPOSITORY, SEATS, TEAM, type Listing, type Part } from './queries';
import type { Source } from './read';
import { revealCustomRoles } from './roles';

// Brings up to date those parts of an organisation that some steps are about, and reads nothing else.

interface Edge {
  node: { login?: string; name?: string };
}

/** A part, and the team or repository that it is read into. */
interface Touched extends Part {
  target: TeamNode | Repository;
}

const PAGE = 100;
/** The lists are what the next plan reads, so they are worth this many more requests than asking about each member. */
const WORTH = 5;

const listOf = ({ target, listing }: Touched) => (target as unknown as Record<string, Edge[]>)[listing!.field] ?? [];

async function readMember({ api }: Source, organization: Organization, login: string): Promise<void> {
  type Membership = { state: string; role: string; user?: UserRecord };
  const found = await api.find<Membership>(route`/orgs/${api.org}/memberships/${login}`);
  const isOther = (other: string | null) => !isSameName(other ?? '', login);
  organization.members = organization.members.filter(({ node }) => isOther(node.login));
  organization.invitations &&= organization.invitations.filter((invitation) => isOther(invitation.login));
  if (found?.state === 'pending') (organization.invitations ??= []).push({ login, email: null, role: found.role });
  else if (found)
    organization.members.push({ role: found.role.toUpperCase(), node: { login, databaseId: found.user?.id } });
}

async function readMembers(source: Source, organization: Organization, logins: string[]): Promise<void> {
  if (logins.length === 0) return;
  if (organization.members.length / PAGE > logins.length + WORTH)
    for (const login of logins) await readMember(source, organization, login);
  else Object.assign(organization, { members: await source.graph.members() }, await readInvitations(source.api));
  // An organisation role ends with the membership.
  const present = new Set(organization.members.map(({ node }) => user(node.login)));
  organization.roles = organization.roles.filter(({ login }) => !login || present.has(user(login)));
}

/** The parts in which each step shows. One that a step names and the organisation lacks was never made. */
function partsOf({ keyOf }: Source, { teams, repositories, invitations }: Organization): (step: Step) => Touched[] {
  const teamAt = new Map(teams.map((team) => [keyOf(team), team]));
  const repositoryAt = new Map(repositories.map((repository) => [repo(repository.name), repository]));
  const logins = [
    ...(invitations ?? []).map(({ login }) => login),
    ...teams.flatMap((team) => team.invitations ?? []).map(({ node }) => node.invitee?.login),
  ];
  const invited = new Set(logins.map((login) => login && user(login)));
  function ofTeam(key: string, listing?: Listing, search?: string): Touched[] {
    const target = teamAt.get(key);
    // GraphQL may not know an enterprise's team, whose seats no step can change.
    return target && target.keeper !== 'enterprise'
      ? [{ owner: TEAM, name: target.slug, target, listing, search }]
      : [];
  }
  return (step) => {
    if (!isChange(step)) return ofTeam(TEAM_KIND + step.name);
    const { member, grant } = step;
    const [team, target] = [seatOf(grant), repositoryAt.get(nameOf(grant))];
    if (team && isTeam(member)) return ofTeam(member);
    if (team) return [...ofTeam(team, SEATS, nameOf(member)), ...(invited.has(member) ? ofTeam(team, INVITED) : [])];
    if (!target) return [];
    if (isTeam(member)) return ofTeam(member, ACCESS, target.name);
    return [{ owner: REPOSITORY, name: target.name, target, listing: COLLABORATORS, search: nameOf(member) }];
  };
}

/** Each list once. A long one is searched for the names in question, where that is fewer requests than its pages. */
function fewest(parts: Touched[]): Touched[] {
  const lists = groupBy(parts, ({ owner, name, listing }) => `${owner.kind} ${name} ${listing?.field}`);
  return [...lists.values()].flatMap((alike) => {
    const first = alike[0]!;
    return first.search !== undefined && listOf(first).length / PAGE > alike.length
      ? alike
      : { ...first, search: undefined };
  });
}

function update(part: Touched, node: unknown, edges: Edge[]): void {
  const { target, listing, search } = part;
  if (!listing) return void Object.assign(target, node);
  const isMeant = ({ node }: Edge) => search === undefined || isSameName(node.login ?? node.name ?? '', search);
  const kept = listOf(part).filter((edge) => !isMeant(edge));
  Object.assign(target, { [listing.field]: [...kept, ...edges.filter(isMeant)] });
}

async function readInvitedSeats({ api, keyOf }: Source, { teams }: Organization, changes: Change[]): Promise<void> {
  const teamAt = new Map(teams.map((team) => [keyOf(team), team]));
  for (const { member, grant } of changes) {
    const team = teamAt.get(seatOf(grant) ?? '');
    if (team?.invitations?.some(({ node }) => node.invitee && user(node.invitee.login) === member))
      await readInvitedSeat(api, team, nameOf(member));
  }
}

const isMembership = (step: Step): step is Change => isChange(step) && nameOf(step.grant) === 'org';

export async function readBack(source: Source, organization: Organization, steps: Step[]): Promise<void> {
  const { api, graph } = source;
  await readMembers(source, organization, [...new Set(steps.filter(isMembership).map(({ member }) => nameOf(member)))]);
  const parts = fewest(steps.flatMap(partsOf(source, organization)));
  for (const [index, { node, edges }] of (await graph.parts(parts)).entries())
    update(parts[index]!, node, edges as Edge[]);
  await readInvitedSeats(source, organization, steps.filter(isChange));

  const targets = (listing: Listing) => [
    ...new Set(parts.flatMap((part) => (part.listing === listing ? part.target : []))),
  ];
  if (organization.customRoles.size > 0) await revealCustomRoles(api, targets(ACCESS) as TeamNode[]);
  for (const repository of targets(COLLABORATORS) as Repository[])
    repository.invitations = await invitationsTo(api, repository.name);
}
