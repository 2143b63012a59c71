export const LEVELS = ['read', 'triage', 'write', 'maintain', 'admin'];

/** A map whose keys ignore case, as GitHub's names do. */
export class Names extends Map {
  #key = (name) => name.toLowerCase();
  constructor(entries = []) {
    super();
    for (const [name, value] of entries) this.set(name, value);
  }
  get = (name) => super.get(this.#key(name));
  has = (name) => super.has(this.#key(name));
  set = (name, value) => super.set(this.#key(name), value);
  delete = (name) => super.delete(this.#key(name));
}

function move(names, from, to) {
  const value = names.get(from);
  if (names.delete(from)) names.set(to, value);
}

/** The state of the stand-in. A seed has `admins`, `members`, `teams` and, optionally, `outsiders`, `repos` and `base`. */
export function createOrganization({
  admins = [],
  members = [],
  outsiders = [],
  teams = [],
  repos = [],
  base = 'none',
}) {
  let ids = 0;
  const slugOf = (text) =>
    text
      .normalize('NFD')
      .replace(/\p{M}/gu, '')
      .toLowerCase()
      .replace(/[^a-z0-9_]+/g, '-');
  const org = {
    login: 'Acme',
    base,
    /** Custom repository roles, each with the level that it is built on. */
    customRoles: {},
    invitationsLeft: 50,
    /** With managed users, people are added at once and the routes for invitations are not there. */
    managedUsers: false,
    /** Who has each organisation role, as logins and "team:SLUG". */
    roles: Object.fromEntries(
      [...LEVELS.map((level) => `all_repo_${level}`), 'security_manager', 'app_manager'].map((name) => [name, []]),
    ),
    /** The repository that each old name leads to. */
    redirects: new Names(),
    slugOf,
    nextId: () => ++ids,
    accounts: new Names([...admins, ...members, ...outsiders].map((login) => [login, login])),
    /** The stable ID of each account. */
    ids: new Names([...admins, ...members, ...outsiders].map((login, index) => [login, 1000 + index])),
    members: new Names([...members.map((login) => [login, 'member']), ...admins.map((login) => [login, 'admin'])]),
    invited: new Names(),
    failed: new Names(),
    teams: new Names(),
    repos: new Names(),
    addRepo: (name) =>
      org.repos.has(name) ||
      org.repos.set(name, { id: ++ids, name, archived: false, collaborators: new Names(), invitations: [] }),
    addTeam({
      name,
      parent,
      maintainers = [],
      members = [],
      repos = {},
      secret = false,
      description = null,
      enterprise = false,
      group,
    }) {
      const seats = new Names([
        ...members.map((login) => [login, 'member']),
        ...maintainers.map((login) => [login, 'maintainer']),
      ]);
      const team = {
        id: ++ids,
        name,
        slug: (enterprise ? 'ent:' : '') + slugOf(name),
        ...{ description, enterprise, group },
        parent: parent && slugOf(parent),
        secret,
        seats,
        repos: new Names(Object.entries(repos)),
      };
      Object.keys(repos).forEach(org.addRepo);
      org.teams.set(team.slug, team);
      return team;
    },
    renameRepo(from, to) {
      const repo = Object.assign(org.repos.get(from), { name: to });
      for (const { repos } of org.teams.values()) move(repos, from, to);
      move(org.repos, from, to);
      org.redirects.set(from, repo);
    },
    /** Its old slug leads nowhere. */
    renameTeam(from, name) {
      const team = Object.assign(org.teams.get(from), { name, slug: slugOf(name) });
      for (const child of org.teams.values()) if (child.parent === from) child.parent = team.slug;
      move(org.teams, from, team.slug);
    },
    renameUser(from, to) {
      const seats = [...org.teams.values()].map((team) => team.seats);
      const collaborators = [...org.repos.values()].map((repo) => repo.collaborators);
      for (const names of [org.accounts, org.ids, org.members, org.invited, ...seats, ...collaborators])
        move(names, from, to);
      org.accounts.set(to, to);
    },
    register: (login) => org.accounts.set(login, login) && org.ids.set(login, 900_000 + ++ids),
    isOfEnterprise: (login) => [...org.teams.values()].some(({ enterprise, seats }) => enterprise && seats.has(login)),
    lineage: (team) => (team ? [team, ...org.lineage(team.parent && org.teams.get(team.parent))] : []),
    rank: (level) => LEVELS.indexOf(org.customRoles[level] ?? level),
    /** With what it inherits, the higher level hiding the lower. */
    reposOf(team) {
      const isManager = org.lineage(team).some(({ slug }) => org.roles.security_manager.includes(`team:${slug}`));
      const levels = new Names(isManager ? [...org.repos.keys()].map((name) => [name, 'read']) : []);
      for (const [name, level] of org.lineage(team).flatMap(({ repos }) => [...repos])) {
        if (!levels.has(name) || org.rank(level) > org.rank(levels.get(name))) levels.set(name, level);
      }
      return levels;
    },
    /** Every direct binding, as "member grant", and the pending ones too. */
    lines: () =>
      [
        ...[...org.members, ...org.invited].map(([login, role]) => `user:${login} ${role}:org`),
        ...[...org.teams.values()].flatMap(({ slug, parent, seats, repos }) => [
          ...(parent ? [`team:${slug} member:team:${parent}`] : []),
          ...[...seats].map(([login, role]) => `user:${login} ${role}:team:${slug}`),
          ...[...repos].map(([name, level]) => `team:${slug} ${level}:repo:${name}`),
        ]),
        ...[...org.repos].flatMap(([name, { collaborators, invitations }]) =>
          [...collaborators, ...invitations.map(({ login, level }) => [login.toLowerCase(), level])].map(
            ([login, level]) => `user:${login} ${level}:repo:${name}`,
          ),
        ),
      ].sort(),
  };
  repos.forEach(org.addRepo);
  teams.forEach(org.addTeam);
  return org;
}
