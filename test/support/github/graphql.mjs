import { readFileSync } from 'node:fs';
import { buildClientSchema, graphql, parse } from 'graphql';
import { LEVELS } from './organization.mjs';

/** GitHub's published schema. Running a query on it validates the query, and the types of the answer. */
const schema = buildClientSchema(
  JSON.parse(
    readFileSync(new URL('../../../node_modules/@octokit/graphql-schema/schema.json', import.meta.url), 'utf8'),
  ),
);

/** The most nodes that a query could return, counted as GitHub's documentation does. */
function nodesIn({ selectionSet, arguments: given = [] }) {
  const first = given.find(({ name }) => name.value === 'first')?.value.value;
  const inside = (selectionSet?.selections ?? []).reduce((sum, selection) => sum + nodesIn(selection), 0);
  return first === undefined ? inside : Number(first) * (1 + inside);
}

export const sizeOf = ({ query }) => nodesIn(parse(query).definitions[0]);

/** `edge` is made only for the entries of the page, and `query` searches the first part of an entry. */
function connection(entries, { first, after, query }, edge) {
  const edges = query ? entries.filter(([name]) => name.toLowerCase().includes(query.toLowerCase())) : entries;
  if (!(first >= 1 && first <= 100)) throw new Error('"first" must be from 1 to 100');
  const start = Number(after ?? 0);
  return {
    totalCount: edges.length,
    edges: edges.slice(start, start + first).map(edge),
    pageInfo: { hasNextPage: start + first < edges.length, endCursor: String(start + first) },
  };
}

/** `visible` says which repositories the token may see. */
export function answerQuery(org, { query, variables }, visible) {
  const person = (login) => ({ login: org.accounts.get(login), databaseId: org.ids.get(login) });
  const permission = (level) => (org.customRoles[level] ?? level).toUpperCase();
  const source = (__typename, level) => ({
    source: { __typename },
    roleName: level,
    permission: ['READ', 'READ', 'WRITE', 'WRITE', 'ADMIN'][org.rank(level)] ?? 'READ',
  });

  function collaborator(name, login, level) {
    const teams = [...org.teams.values()].filter((team) => team.seats.has(login) && org.reposOf(team).has(name));
    const others = [
      ...teams.map((team) => ['Team', org.reposOf(team).get(name)]),
      ...(org.members.get(login) === 'admin' ? [['Organization', 'admin']] : []),
    ];
    const all = [...others, ['Repository', level]];
    const highest = LEVELS[Math.max(...all.map(([, held]) => org.rank(held)))] ?? level;
    return {
      node: person(login),
      permission: permission(highest),
      permissionSources: all.map((entry) => source(...entry)),
    };
  }

  const repository = ({ id, name, archived, archivedAt = '2020-01-01T00:00:00Z', collaborators }) => ({
    databaseId: id,
    name,
    isArchived: archived,
    archivedAt: archived ? archivedAt : null,
    owner: { __typename: 'Organization', login: org.login },
    collaborators: (args) =>
      connection([...(args.affiliation === 'DIRECT' ? collaborators : org.members)], args, ([login, level]) =>
        collaborator(name, login, level),
      ),
  });

  function team(found) {
    const seated = (membership) =>
      membership === 'IMMEDIATE'
        ? [...found.seats]
        : [...org.teams.values()]
            .filter((other) => org.lineage(other).includes(found))
            .flatMap(({ seats }) => [...seats]);
    const seat = ([login, role]) => ({
      node: person(login),
      role: org.members.get(login) === 'admin' ? 'MAINTAINER' : role.toUpperCase(),
    });
    return {
      ...{
        databaseId: found.id,
        slug: found.slug,
        name: found.name,
        description: found.description,
        privacy: found.secret ? 'SECRET' : 'VISIBLE',
        parentTeam: found.parent ? { slug: found.parent } : null,
      },
      members: (args) =>
        connection(
          seated(args.membership).filter(([login]) => org.members.has(login)),
          args,
          seat,
        ),
      invitations: (args) =>
        connection(
          [...found.seats].filter(([login]) => org.invited.has(login)),
          args,
          ([login]) => ({ node: { invitee: person(login) } }),
        ),
      repositories: (args) =>
        connection(
          [...org.reposOf(found)].filter(([name]) => visible(name)),
          args,
          ([name, level]) => ({ node: repository(org.repos.get(name)), permission: permission(level) }),
        ),
    };
  }

  const organization = {
    membersWithRole: (args) =>
      connection([...org.members], args, ([login, role]) => ({ node: person(login), role: role.toUpperCase() })),
    teams: (args) =>
      connection(
        [...org.teams].filter(([, { enterprise }]) => !enterprise),
        args,
        ([, found]) => ({ node: team(found) }),
      ),
    team: ({ slug }) => (org.teams.has(slug) ? team(org.teams.get(slug)) : null),
    repositories: (args) =>
      connection(
        [...org.repos].filter(([name]) => visible(name)),
        args,
        ([, found]) => ({ node: repository(found) }),
      ),
    repository: ({ name }) => repository(org.repos.get(name)),
  };
  return graphql({ schema, source: query, variableValues: variables, rootValue: { organization } });
}
