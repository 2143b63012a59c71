import * as records from './records.mjs';
import { seatReply } from './reads.mjs';
import { DONE, failure, NOT_FOUND, on } from './replies.mjs';

const LEVEL_OF = { pull: 'read', triage: 'triage', push: 'write', maintain: 'maintain', admin: 'admin' };
const ARCHIVED = failure(403, 'Repository was archived so is read-only.');
const OF_ENTERPRISE = failure(422, 'An enterprise team cannot be modified at the organization level');

/** The routes that write, as [method, pattern, handler]. `caller` is the token's user, if it has one. */
export function writeRoutes(org, { caller, body, server }) {
  const atOnce = server || org.managedUsers;
  const onTeam = (handle) =>
    on(org.teams, (team, ...rest) => (team.enterprise ? OF_ENTERPRISE : handle(team, ...rest)));
  const onSeats = (handle) =>
    onTeam((team, login) => (team.group ? failure(403, 'The team is synchronized with a group') : handle(team, login)));
  const onRepo = (handle) => on(org.repos, (repo, ...rest) => (repo.archived ? ARCHIVED : handle(repo, ...rest)));
  const lastOwner = (login) =>
    org.members.get(login) === 'admin' && [...org.members.values()].filter((role) => role === 'admin').length === 1;

  function admit(login, role) {
    if (!org.accounts.has(login)) return failure(422, 'No such user');
    if (role !== 'admin' && lastOwner(login)) return failure(422, 'An organization needs an owner');
    const joined = atOnce || org.members.has(login);
    if (!joined && !org.invited.has(login) && org.invitationsLeft-- <= 0)
      return failure(422, 'Over invitation rate limit');
    (joined ? org.members : org.invited).set(login, role);
    return { body: records.membership(org.login, login, role, joined ? 'active' : 'pending') };
  }

  function expel(login) {
    if (lastOwner(login)) return failure(403, 'An organization needs an owner');
    if (org.isOfEnterprise(login)) return failure(403, 'An enterprise team gives this membership');
    if (org.members.has(login)) for (const { collaborators } of org.repos.values()) collaborators.delete(login);
    for (const { seats } of org.teams.values()) seats.delete(login);
    for (const [role, holders] of Object.entries(org.roles)) org.roles[role] = holders.filter((who) => who !== login);
    return org.members.delete(login) || org.invited.delete(login) ? DONE : NOT_FOUND;
  }

  function createTeam() {
    const { name, description, privacy } = body;
    if (org.teams.has(org.slugOf(name))) return failure(422, 'Name must be unique for this org');
    const team = org.addTeam({ name, description, secret: privacy !== 'closed', maintainers: caller ? [caller] : [] });
    return { status: 201, body: records.team(org.login, team) };
  }

  function nest(team) {
    const parent = [...org.teams.values()].find(({ id }) => id === body.parent_team_id);
    const isUnfit = !parent || parent.secret || parent.group || team.secret || org.lineage(parent).includes(team);
    if (body.parent_team_id !== null && isUnfit) return failure(422, 'Invalid parent');
    return { body: records.team(org.login, Object.assign(team, { parent: parent?.slug })) };
  }

  function seat(team, login) {
    // Seating an outsider invites them.
    const invited = org.members.has(login) || org.invited.has(login) ? {} : admit(login, 'member');
    if (invited.status) return invited;
    team.seats.set(login, body.role);
    return seatReply(org, team, login);
  }

  function giveTeam(team, name) {
    if (!LEVEL_OF[body.permission] || !org.repos.has(name)) return failure(422, 'Validation Failed');
    return org.repos.get(name).archived ? ARCHIVED : team.repos.set(name, LEVEL_OF[body.permission]) && DONE;
  }

  const takeFromTeam = (team, name) => (org.repos.get(name)?.archived ? ARCHIVED : (team.repos.delete(name), DONE));

  function collaborate(repo, login) {
    const level = LEVEL_OF[body.permission];
    if (!level || !org.accounts.has(login)) return failure(422, 'Validation Failed');
    if (org.members.has(login) && org.rank(level) < org.rank(org.base))
      return failure(422, `Cannot assign ${login} permission of ${level}`);
    if (atOnce || org.members.has(login) || repo.collaborators.has(login))
      return repo.collaborators.set(login, level) && DONE;
    // An invitation that is there already is not sent again, even if it has expired.
    if (!repo.invitations.some((found) => found.login === login))
      repo.invitations.push({ id: org.nextId(), login, level });
    const invitation = repo.invitations.find((found) => found.login === login);
    return { status: 201, body: records.repositoryInvitation(org.login, repo.name, invitation) };
  }

  function editInvitation(repo, id) {
    const invitation = repo.invitations.find((found) => found.id === Number(id));
    invitation.level = body.permissions;
    return { body: records.repositoryInvitation(org.login, repo.name, invitation) };
  }

  function cancelInvitation(repo, id) {
    repo.invitations = repo.invitations.filter((found) => found.id !== Number(id));
    return DONE;
  }

  return [
    ['PUT', '/orgs/acme/memberships/*', (login) => admit(login, body.role)],
    ['DELETE', '/orgs/acme/memberships/*', expel],
    ['POST', '/orgs/acme/teams', createTeam],
    ['PATCH', '/orgs/acme/teams/*', onTeam(nest)],
    ['PUT', '/orgs/acme/teams/*/memberships/*', onSeats(seat)],
    ['DELETE', '/orgs/acme/teams/*/memberships/*', onSeats((team, login) => (team.seats.delete(login), DONE))],
    ['PUT', '/orgs/acme/teams/*/repos/acme/*', onTeam(giveTeam)],
    ['DELETE', '/orgs/acme/teams/*/repos/acme/*', onTeam(takeFromTeam)],
    ['PATCH', '/repos/acme/*/invitations/*', onRepo(editInvitation)],
    ['DELETE', '/repos/acme/*/invitations/*', onRepo(cancelInvitation)],
    ['PUT', '/repos/acme/*/collaborators/*', onRepo(collaborate)],
    ['DELETE', '/repos/acme/*/collaborators/*', onRepo((repo, login) => (repo.collaborators.delete(login), DONE))],
  ];
}
