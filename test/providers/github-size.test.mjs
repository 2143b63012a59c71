import { describe, expect, it } from 'vitest';
import { NOW } from '../support/cli.mjs';
import { document, policy, team } from '../support/documents.mjs';
import { sizeOf } from '../support/github/graphql.mjs';
import { TOO_LARGE } from '../support/github/stand-in.mjs';
import { many, MEMBERS, OWNERS, start } from '../support/github/workspace.mjs';

/** Runs a command, and gives its requests with its result. */
async function counted(space, line) {
  space.requests.length = 0;
  return Object.assign(await space.json(line), { requests: [...space.requests] });
}
const invitationLists = ({ requests }) => requests.filter(({ path }) => /^\/repos.*invitations$/.test(path)).length;

describe('a query that is too much', () => {
  const [people, repos] = [many(130), many(70, 'r')];
  const seed = {
    members: people,
    repos,
    teams: [
      { name: 'big', members: people, repos: Object.fromEntries(repos.map((name) => [name, 'read'])) },
      { name: 'b' },
    ],
  };
  const timedOut = 'Something went wrong while executing your query. This may be the result of a timeout';

  it.each([
    ['RESOURCE_LIMITS_EXCEEDED', 1000, TOO_LARGE],
    ['RESOURCE_LIMITS_EXCEEDED', 7, TOO_LARGE],
    ['a 502', 300, { status: 502, body: { message: "We couldn't respond to your request in time" } }],
    ['a 504 in HTML', 300, { status: 504, body: '<html></html>' }],
    ['a time-out in a 200', 300, { body: { data: null, errors: [{ message: timedOut }] } }],
    ['a reply that is cut short', 300, { body: '{"data": {"organ' }],
    ['a dropped connection', 300, 'drop'],
  ])('is asked again for less, outer and inner, after %s past %i nodes', async (_, most, fault) => {
    const intercept = ({ path, body }, answer) => (path === '/graphql' && sizeOf(body) > most ? fault : answer());
    const space = await start([], { seed, intercept });
    for (const login of people) space.org.repos.get('r1').collaborators.set(login, 'write');
    const { bindings } = (await space.run('snapshot')).json;
    expect(bindings.map(({ member, grant }) => `${member} ${grant}`).sort()).toEqual(space.lines());
  });

  it.each([TOO_LARGE, { status: 502, body: {} }])(
    'fails at the smallest page, naming the route and not the token',
    async (fault) => {
      const space = await start([], { intercept: ({ path }, answer) => (path === '/graphql' ? fault : answer()) });
      const [{ code, message, hint }] = (await space.json('plan')).json.diagnostics;
      expect([code, message, /token/i.test(hint)]).toEqual([
        'ProviderError',
        expect.stringContaining('POST /graphql'),
        false,
      ]);
    },
  );

  it('does not keep the pages small after a passing fault', async () => {
    let faults = 6;
    const intercept = ({ body }, answer) => (body?.query.includes('isArchived') && faults-- > 0 ? TOO_LARGE : answer());
    const space = await start([], {
      intercept,
      seed: { repos: many(900, 'r') },
      config: { manage: [{ grant: '*:org' }] },
    });
    const { code, requests } = await counted(space, 'plan');
    const sizes = requests.filter(({ body }) => body?.query.includes('isArchived')).map(({ body }) => sizeOf(body));
    expect([code, sizes.at(-1) >= 900]).toEqual([0, true]);
  });
});

describe('the invitations to a repository', () => {
  async function mostlyArchived(config, documents = []) {
    const space = await start(documents, { config, seed: { repos: many(50, 'r') } });
    for (const name of many(40, 'r')) space.org.repos.get(name).archived = true;
    return space;
  }
  const ORG = { grant: '*:org' };
  const test = document('AccessTest', 't', { expect: [{ member: 'user:eve', cannot: 'read', resource: 'repo:r49' }] });

  it.each([
    [{}, [], 10],
    [{ manage: [ORG] }, [], 0],
    [{ manage: [ORG, { member: 'team:*' }] }, [], 0],
    [{ manage: [ORG, { member: 'user:bot-*' }] }, [], 10],
    [{ manage: [ORG, { grant: 'write:repo:R41' }] }, [], 1],
    [{ manage: [ORG] }, [test], 1],
    [{ ignore: [{ grant: '*:repo:*' }] }, [], 0],
    [{ ignore: [{ grant: '*:repo:*', member: 'user:eve' }, { grant: 'admin:repo:*' }] }, [], 10],
  ])('are read only where they could change the plan: %j', async (config, documents, lists) => {
    const result = await counted(await mostlyArchived(config, documents), 'plan');
    expect([result.code, invitationLists(result)]).toEqual([0, lists]);
  });

  it('are read by verify wherever one could still be open', async () => {
    const leaver = document('Person', 'eve', { accounts: { default: 'eve' }, left: '2026-01-01' });
    const space = await mostlyArchived({ manage: [ORG] }, [leaver]);
    space.org.repos.get('r0').archivedAt = new Date(NOW - 86_400_000).toISOString();
    for (const name of ['r0', 'r49'])
      space.org.repos.get(name).invitations.push({ id: 1, login: 'eve', level: 'read' });
    const result = await counted(space, 'verify');
    expect([result.json.findings.map(({ grant }) => grant), invitationLists(result)]).toEqual([
      ['read:repo:r0', 'read:repo:r49'],
      11,
    ]);
  });
});

it.each([500_000, 1000])(
  'plans 2,500 repositories, 2,000 archived, in under 600 requests of at most %i nodes, and applies a line in under 20 more',
  async (mostNodes) => {
    const [people, repos] = [many(1200), many(2500, 'r')];
    const all = {
      name: 'all',
      members: people,
      repos: Object.fromEntries(repos.slice(0, -1).map((name) => [name, 'read'])),
    };
    const teams = many(60, 't').map((name, index) => ({
      name,
      members: ['p0', people[index + 1]],
      repos: { [repos[index * 40]]: 'write' },
    }));
    const space = await start([], {
      base: [OWNERS],
      mostNodes,
      seed: { members: people, repos, teams: [all, ...teams] },
    });
    for (const name of repos.slice(0, 2000)) space.org.repos.get(name).archived = true;
    expect((await space.run('import')).code).toBe(0);
    const plan = await counted(space, 'plan');
    expect([plan.code, plan.changes]).toEqual([0, []]);
    expect(plan.requests.length).toBeLessThan(600);

    const lines = [
      policy('a', 'user:p1', 'write:repo:r2499'),
      policy('b', 'team:all', 'read:repo:r2499'),
      policy('c', 'user:p1', 'member:team:t9'),
      policy('d', 'user:eve', 'member:org'),
      document('Person', 'p0', { accounts: { default: 'p0' }, left: '2026-01-01' }),
    ];
    space.write({ people: null });
    const more = [];
    for (const line of lines) {
      const apply = await counted(space.write({ [`line-${line.metadata.name}.yaml`]: line }), 'apply --yes');
      expect([apply.code, apply.json.result], apply.all).toEqual([0, 'complete']);
      // A line is one write, but for a leaver's, which is one for each seat too.
      more.push(apply.requests.length - plan.requests.length - (space.writes().length - 1));
    }
    expect(more.filter((count) => count >= 20)).toEqual([]);
  },
  240_000,
);

it('confirms only what it wrote, and still sees a write that did not take', async () => {
  const intercept = ({ method, path }, answer) =>
    method === 'PUT' && path.includes('/r1/') ? { status: 204 } : answer();
  const documents = [team('crew', []), policy('p', 'user:ann', ['write:repo:r0', 'write:repo:r1'])];
  const space = await start(documents, { intercept, base: [OWNERS, MEMBERS], seed: { repos: many(9, 'r') } });
  const { code, json, requests } = await counted(space, 'apply --yes');
  const later = requests.slice(requests.findLastIndex(({ method }) => method === 'PUT') + 1);
  expect([code, json.changes.map(({ outcome }) => outcome), [...new Set(later.map(({ path }) => path))]]).toEqual([
    4,
    ['applied', 'unconfirmed'],
    ['/graphql', '/repos/acme/r0/invitations', '/repos/acme/r1/invitations'],
  ]);
});

it('plans as many with 284 teams, whose lists all need a second page, in under 600 requests of at most 1000 nodes', async () => {
  const [people, repos] = [many(1200), many(2500, 'r')];
  const teams = many(284, 't').map((name, index) => ({
    name,
    members: people.slice(index * 4, index * 4 + 20),
    repos: Object.fromEntries(repos.slice(index * 8, index * 8 + 40).map((repo) => [repo, 'write'])),
  }));
  const space = await start([], { base: [OWNERS], mostNodes: 1000, seed: { members: people, repos, teams } });
  for (const name of repos.slice(500)) space.org.repos.get(name).archived = true;
  expect((await space.run('import')).code).toBe(0);
  const { code, changes, requests } = await counted(space, 'plan');
  expect([code, changes]).toEqual([0, []]);
  expect(requests.length).toBeLessThan(600);
}, 240_000);
