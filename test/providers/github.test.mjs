import { describe, expect, it } from 'vitest';
import { route } from '../../src/providers/rest';
import { pauseBetweenWrites } from '../../src/providers/github/writes';
import { NOW, workspace } from '../support/cli.mjs';
import { providerContract } from '../support/contract.mjs';
import { policy, team, yaml } from '../support/documents.mjs';
import { failEachWrite } from '../support/failures.mjs';
import { backend, many, MEMBERS, OWNERS, PEOPLE, start } from '../support/github/workspace.mjs';

for (const [name, options] of Object.entries({
  'github (personal token)': {},
  'github (App token)': { token: 'app' },
  'github (Enterprise Server)': { server: true },
})) {
  providerContract(name, async () => {
    const { org, provider, env } = await backend(options);
    return {
      ...{
        provider,
        env,
        base: [OWNERS, MEMBERS],
        keep: [MEMBERS],
        people: PEOPLE,
        grants: ['write:repo:api', 'triage:repo:web'],
        admin: 'admin:org',
      },
      has: (member, grant) => org.lines().includes(`${member.toLowerCase()} ${grant}`),
      tamper: () => org.repos.get('web').collaborators.set('007', 'triage'),
      fingerprint: org.lines,
    };
  });
}

describe('reading', () => {
  it.each([99, 100, 101, 205])('pages every list, nested too, at %i entries', async (size) => {
    const [people, repos] = [many(size), many(size, 'r')];
    const teams = [
      {
        name: 'big',
        members: [...people, ...many(size, 'i')],
        repos: Object.fromEntries(repos.map((name) => [name, 'read'])),
      },
      ...many(size, 't').map((name) => ({ name })),
    ];
    const space = await start([], { seed: { members: people, outsiders: many(size, 'i'), teams, repos: [] } });
    for (const login of people) space.org.repos.get('r0').collaborators.set(login, 'write');
    for (const login of many(size, 'i'))
      space.org.repos.get('r1').invitations.push({ id: space.org.nextId(), login, level: 'read' }) &&
        space.org.invited.set(login, 'member');
    const { bindings, teams: listed } = (await space.run('snapshot')).json;
    expect([bindings.map(({ member, grant }) => `${member} ${grant}`).sort(), listed.length]).toEqual([
      space.lines(),
      size + 1,
    ]);
  });

  const TEAMS = [
    { name: 'parent', members: ['Root'], repos: { API: 'write' } },
    { name: 'child', parent: 'parent', members: ['Ann'] },
  ];
  const NESTED = [team('parent', ['user:root', 'team:child']), team('child', ['user:ann'])];
  const PARENTS = policy('parents', 'team:parent', 'write:repo:api');

  it("sees no drift in a child's members, inherited access, an owner's seat or a collaborator's other sources", async () => {
    const space = await start([...NESTED, PARENTS, policy('direct', ['user:ann', 'user:root'], 'triage:repo:api')], {
      seed: { teams: TEAMS },
    });
    for (const login of ['ann', 'root']) space.org.repos.get('api').collaborators.set(login, 'triage');
    expect((await space.json('plan')).json).toMatchObject({ changes: [], leftAlone: { inherited: 1 } });
  });

  it('grants a child outright what it only inherited, before its parent loses it', async () => {
    const space = await start([], { seed: { teams: TEAMS } });
    await space.converge(...NESTED, policy('children', 'team:child', 'write:repo:api'));
    expect(space.writes()).toEqual([
      'PUT /orgs/acme/teams/child/repos/acme/api',
      'DELETE /orgs/acme/teams/parent/repos/acme/api',
    ]);
    await space.converge(
      ...NESTED,
      policy('parents', 'team:parent', 'admin:repo:api'),
      policy('children', 'team:child', 'read:repo:api'),
    );
    await space.converge(...NESTED);
    expect(space.lines().filter((line) => line.includes('repo'))).toEqual([]);
  });

  it.each([
    ['after asking', 'apply', {}],
    ['after a server error', 'apply --yes', { status: 502 }],
  ])("revokes a child's own access that its parent's hides, %s", async (_, line, fault) => {
    let faults = fault.status ? 1 : 0;
    const intercept = ({ method, path }, answer) =>
      method === 'DELETE' && path.includes('child') && faults-- > 0 ? fault : answer();
    const space = await start(NESTED, {
      intercept,
      seed: { teams: [TEAMS[0], { ...TEAMS[1], repos: { API: 'write' } }] },
    });
    expect([
      (await space.run(line, { ask: async () => 'yes' })).code,
      space.lines().filter((text) => text.includes('repo')),
    ]).toEqual([0, []]);
  });

  it('does not take a refused removal for done because it now reads as inherited', async () => {
    const intercept = ({ method }, answer) => (method === 'DELETE' ? { status: 403, body: {} } : answer());
    const space = await start([...NESTED, PARENTS], {
      intercept,
      seed: { teams: [TEAMS[0], { ...TEAMS[1], parent: null, repos: { API: 'write' } }] },
    });
    expect((await space.json('apply --yes')).json).toMatchObject({
      result: 'incomplete',
      changes: [{ outcome: 'applied' }, { outcome: 'failed' }],
    });
  });

  it('keeps new and custom repository roles, locked', async () => {
    const space = await start([team('crew', [])], { seed: { teams: [{ name: 'crew', repos: { API: 'security' } }] } });
    space.org.customRoles.security = 'read';
    space.org.repos.get('web').collaborators.set('ann', 'moderate').set('bob', 'security');
    expect((await space.json('plan')).json).toMatchObject({ changes: [], leftAlone: { locked: 3 } });
    expect(
      (await space.declare(team('crew', []), policy('p', 'user:ann', 'write:repo:web')).json('plan')).codes,
    ).toEqual(['LockedBinding']);
  });

  it('answers for owners, the base permission and parent teams', async () => {
    const space = await start([...NESTED, PARENTS], { seed: { teams: TEAMS, base: 'read' } });
    const asked = [
      'root admin repo:web',
      'bob read repo:web',
      'bob write repo:api',
      'ann write repo:API',
      'ann maintain repo:api',
      'eve read repo:web',
    ];
    expect(
      await Promise.all(asked.map(async (question) => (await space.run(`can user:${question} --remote`)).code)),
    ).toEqual([0, 0, 2, 0, 2, 2]);
  });

  it('runs every command with a token that only reads', async () => {
    const { provider, env, writes } = await backend({
      token: 'root:read',
      seed: { teams: [...TEAMS, { name: 'k8s.io-admins', members: ['bob'] }] },
    });
    const space = workspace({}, env);
    const lines = [
      `init --provider github --org acme --url ${provider.url}`,
      'import',
      'lint --strict',
      'plan --detailed-exitcode',
      'who-can write repo:api',
      'access user:ann --remote',
      'test',
      'report --remote',
    ];
    for (const line of lines) expect([line, (await space.spawn(line)).code]).toEqual([line, 0]);
    expect(writes()).toEqual([]);
  });

  it.each([
    ['a member who is not an owner', { token: 'ann' }, 0, 'PartialView'],
    ['an App on selected repositories', { token: 'app', selected: ['api'] }, 0, 'PartialView'],
    ['a token for some repositories', { selected: ['api'] }, 0, 'PartialView'],
    ['an outsider', { token: 'eve' }, 1, 'ProviderError'],
    ['a bad token', { token: 'nobody' }, 1, 'ProviderError'],
    [
      'partial data with errors',
      { edit: (body) => ({ ...body, errors: [{ type: 'FORBIDDEN', message: 'No' }] }) },
      1,
      'ProviderError',
    ],
    [
      'a list that is null',
      { edit: (body) => JSON.stringify(body).replace(/"collaborators":\{.*?\]\}/, '"collaborators":null') },
      1,
      'ProviderError',
    ],
    [
      'a cursor that repeats',
      {
        edit: (body) =>
          JSON.stringify(body)
            .replace('"hasNextPage":false,"endCursor":"100"', '"hasNextPage":true,"endCursor":"0"')
            .replace('"endCursor":"100"', '"endCursor":"0"'),
      },
      1,
      'ProviderError',
    ],
    [
      'invitations that it may not list',
      { intercept: ({ path }, answer) => (path.endsWith('acme/invitations') ? { status: 403, body: {} } : answer()) },
      1,
      'ProviderError',
    ],
  ])('fails or warns for %s', async (_, { edit, ...options }, code, diagnostic) => {
    const editing = async ({ path }, answer) =>
      path === '/graphql' ? { body: edit((await answer()).body) } : answer();
    const result = await (await start([], edit ? { intercept: editing } : options)).json('plan');
    expect([result.code, [...new Set(result.codes)]]).toEqual([code, [diagnostic]]);
  });

  const spent = { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': String(+NOW / 1000 + 1800) };
  it.each([
    ['/user', { status: 403, headers: spent, body: {} }, 1_801_000],
    ['/graphql', { status: 200, headers: spent, body: { errors: [{ type: 'RATE_LIMITED' }] } }, 1_801_000],
    ['/graphql', { status: 429, headers: { 'retry-after': '30' }, body: {} }, 30_000],
    [
      '/repos/acme/api/collaborators/ann',
      { status: 403, body: { message: 'You have exceeded a secondary rate limit' } },
      60_000,
    ],
  ])('waits out a rate limit on %s, with a notice', async (limited, reply, wait) => {
    let hits = 0;
    const space = await start([policy('p', 'user:ann', 'read:repo:api')], {
      intercept: ({ path }, answer) => (path === limited && hits++ === 0 ? reply : answer()),
    });
    const { code, stderr } = await space.run('apply --yes');
    expect([code, space.waits, stderr]).toEqual([0, [wait], expect.stringMatching(/^rate limit.*waiting/)]);
  });
});

describe('invitations', () => {
  const JOIN = [policy('new', 'user:eve', 'member:org'), team('crew', [], { maintainers: ['user:eve'] })];

  it('are neither drift nor an admin, and are cancelled by a removal', async () => {
    const space = await start([]);
    await space.converge(...JOIN, policy('guest', 'user:zed', 'read:repo:api'));
    await space.converge(
      ...JOIN,
      policy('guest', 'user:zed', 'write:repo:api'),
      policy('boss', 'user:eve', 'admin:org'),
    );
    expect(space.org.repos.get('api').invitations).toMatchObject([{ login: 'zed', level: 'write' }]);
    for (const heir of ['user:eve', 'user:zed']) {
      space.write({ 'p.yaml': yaml(MEMBERS, policy('owners', heir, 'admin:org')) });
      expect((await space.json('plan --allow self-lockout')).refused).toEqual(['LastAdminProtection']);
    }
    await space.converge(team('crew', []));
    expect([space.org.invited.size, space.org.repos.get('api').invitations]).toEqual([0, []]);
  });

  it('that failed or expired are reported at their lines, and not sent again', async () => {
    const space = await start([...JOIN, policy('guest', 'user:zed', 'read:repo:api')], {
      seed: { teams: [{ name: 'crew' }] },
    });
    space.org.failed.set('eve', 'Invitation expired');
    space.org.repos.get('api').invitations.push({ id: 9, login: 'zed', level: 'read', expired: true });
    const { code, json } = await space.json('apply --yes');
    expect([code, space.writes(), json.diagnostics.map((found) => `${found.code} ${found.line}`)]).toEqual([
      0,
      [],
      ['FailedInvitation 26', 'FailedInvitation 43'],
    ]);
  });

  it("stop at the day's cap, and no seat invites instead", async () => {
    const space = await start(
      [policy('new', ['user:eve', 'user:zed'], 'member:org'), team('crew', ['user:eve', 'user:zed'])],
      { seed: { teams: [{ name: 'crew' }] } },
    );
    space.org.invitationsLeft = 0;
    const { code, stdout } = await space.run('apply --yes');
    expect([code, space.writes().length, stdout]).toEqual([4, 1, expect.stringContaining('24 hours')]);
  });
});

describe('people and teams', () => {
  it.each([
    ['SeatWithoutMembership', [team('crew', ['user:eve'])]],
    ['RoleNotAllowed', [team('crew', []), policy('p', 'team:crew', 'admin:org')]],
    ['SeveralParents', [team('crew', []), team('a', ['team:crew']), team('b', ['team:crew'])]],
  ])('lint finds %s', async (code, documents) =>
    expect((await (await start(documents)).json('lint')).codes).toEqual([code]),
  );

  it('names a deleted account at its line, keeps the name that it was to replace, and does the rest', async () => {
    const space = await start([policy('p', 'user:renamed', 'read:repo:api')]);
    space.org.repos.get('api').collaborators.set('eve', 'read').set('bob', 'write');
    expect((await space.json('plan')).json.diagnostics).toMatchObject([{ code: 'UnknownMember', line: 26 }]);
    expect([(await space.run('apply --yes')).code, space.writes()]).toEqual([
      4,
      ['DELETE /repos/acme/api/collaborators/bob'],
    ]);
  });

  it('lists what leaving takes along, also an external seat, and grants again what needs no membership', async () => {
    const leaving = {
      base: [OWNERS, policy('members', PEOPLE.slice(1), 'member:org')],
      seed: { teams: [{ name: 'crew', members: ['ann'] }] },
    };
    const space = await start([team('crew', [])], leaving);
    space.org.repos.get('api').collaborators.set('ann', 'read');
    expect((await space.json('plan')).json.changes).toMatchObject([
      { grant: 'member:org', note: 'leaves the organisation' },
      { grant: 'member:team:crew' },
      { grant: 'read:repo:api' },
    ]);
    space.declare(team('crew', [], { external: true }), policy('p', 'user:ann', 'read:repo:api'));
    const { code, json } = await space.json('apply --yes');
    expect([code, json.changes, space.writes()]).toMatchObject([
      0,
      [
        { action: 'add', grant: 'read:repo:api', follows: 'member:org', outcome: 'applied' },
        { action: 'remove', grant: 'member:org', outcome: 'applied' },
        { action: 'remove', grant: 'member:team:crew', follows: 'member:org', outcome: 'applied' },
      ],
      ['DELETE /orgs/acme/memberships/ann', 'PUT /repos/acme/api/collaborators/ann'],
    ]);
    expect(space.lines().filter((line) => line.includes('ann'))).toEqual([expect.stringContaining('read:repo:api')]);
    expect((await space.run('plan --detailed-exitcode')).code).toBe(0);
  });

  it('ends the seats of someone whose membership has expired', async () => {
    const base = [
      OWNERS,
      policy('members', PEOPLE.slice(1), 'member:org'),
      policy('visit', 'user:ann', 'member:org', { expires: '2020-01-01' }),
    ];
    const space = await start([team('crew', ['user:ann'])], {
      base,
      seed: { teams: [{ name: 'crew', members: ['ann'] }] },
    });
    expect([
      (await space.run('apply --yes --only expired')).code,
      space.lines().filter((line) => line.includes('ann')),
    ]).toEqual([0, []]);
  });

  it("seats nobody from outside where the organisation's roles are another repository's", async () => {
    const space = await start([team('crew', ['user:ann', 'user:eve'])], {
      base: [policy('p', 'team:crew', 'read:repo:api')],
      config: { manage: [{ grant: '*:team:crew' }, { member: 'team:crew' }] },
    });
    expect([
      (await space.run('lint')).code,
      (await space.run('apply --yes')).code,
      space.org.invited.size,
      space.lines().includes('user:ann member:team:crew'),
    ]).toEqual([0, 4, 0, true]);
  });

  it('creates, nests and moves teams, leaves the creator out, and takes a name with dots', async () => {
    const space = await start([]);
    await space.converge(team('k8s.io-admins', ['user:ann']), team('a', ['team:k8s.io-admins']), team('b', []));
    const moved = [team('k8s.io-admins', ['user:ann']), team('a', []), team('b', ['team:k8s.io-admins'])];
    expect((await space.declare(...moved).json('plan --no-prune')).changes).toEqual([]);
    await space.converge(...moved);
    expect(space.lines().filter((line) => line.includes('team'))).toEqual([
      'team:k8s-io-admins member:team:b',
      'user:ann member:team:k8s-io-admins',
    ]);
  });

  it('expands patterns past archived repositories', async () => {
    const space = await start([policy('p', 'user:ann', 'read:repo:*')]);
    space.org.repos.get('web').archived = true;
    expect((await space.converge()).changes).toEqual(['add user:ann read:repo:api']);
  });

  it('warns of a lowering that it cannot make, and does not let an old failed invitation stop a collaborator', async () => {
    const space = await start([policy('p', ['user:ann', 'user:zed'], 'read:repo:*')]);
    Object.assign(space.org.repos.get('web'), { archived: true }).collaborators.set('ann', 'admin');
    space.org.failed.set('zed', 'Invitation expired');
    const result = await space.json('plan');
    expect([result.code, result.codes, result.changes.at(-1)]).toEqual([
      0,
      ['LockedBinding'],
      'add user:zed read:repo:api',
    ]);
  });

  it('ends an expired membership, and keeps the access that needs none', async () => {
    const base = [
      OWNERS,
      policy('members', 'user:007', 'member:org'),
      policy('visit', ['user:ann', 'user:bob'], 'member:org', { expires: '2020-01-01' }),
    ];
    const space = await start([policy('p', 'user:ann', 'read:repo:api')], { base });
    space.org.repos.get('api').collaborators.set('ann', 'read');
    expect([(await space.run('apply --yes --only expired')).code, space.writes()]).toEqual([
      0,
      [
        'DELETE /orgs/acme/memberships/ann',
        'DELETE /orgs/acme/memberships/bob',
        'PUT /repos/acme/api/collaborators/ann',
      ],
    ]);
  });

  it('reads the owners again before it removes one', async () => {
    const intercept = ({ method }, answer) => (method === 'PUT' && space.org.members.set('root', 'member'), answer());
    const space = await start([policy('p', 'user:bob', 'read:repo:api')], {
      token: 'app',
      intercept,
      seed: { admins: ['Root', 'Ann'] },
    });
    const { code, json } = await space.json('apply --yes');
    expect([code, json.changes[0].reason, space.writes().length]).toEqual([
      4,
      expect.stringContaining('LastAdminProtection'),
      1,
    ]);
  });

  it('paces writes to github.com, and keeps names inside their segment of a URL', () => {
    expect(['https://api.github.com', 'https://git.example.com/api/v3'].map(pauseBetweenWrites)).toEqual([1000, 0]);
    expect(route`/teams/${'../a?b#c'}`).toBe('/teams/..%2Fa%3Fb%23c');
    expect(() => route`/teams/${'..'}`).toThrow('URL');
  });
});

describe('a mixed apply', () => {
  failEachWrite(async (intercept) => {
    const base = [
      policy('owners', ['user:ann', 'user:root'], 'admin:org'),
      policy('members', ['user:bob', 'user:eve', 'user:old'], 'member:org'),
    ];
    const documents = [
      team('crew', ['user:eve', 'team:fresh'], { maintainers: ['user:bob'] }),
      team('fresh', ['user:bob']),
      policy('p', 'team:fresh', 'write:repo:web'),
      policy('q', 'user:bob', 'read:repo:api'),
    ];
    const space = await start(documents, {
      base,
      intercept,
      seed: { admins: ['Root', 'old'], teams: [{ name: 'crew', members: ['bob', '007'], repos: { API: 'admin' } }] },
    });
    space.org.repos.get('web').collaborators.set('bob', 'write');
    return space;
  });
});
