import { describe, expect, it } from 'vitest';
import { document, policy, team } from '../support/documents.mjs';
import { MEMBERS, OWNERS, PEOPLE, start } from '../support/github/workspace.mjs';

const leaver = (login) => document('Person', login, { accounts: { default: login }, left: '2026-01-01' });
const without = (login) =>
  policy(
    'members',
    PEOPLE.filter((member) => member.toLowerCase() !== `user:${login}`),
    'member:org',
  );
const found = ({ json }) => json.findings.map(({ code, member, grant }) => `${code} ${member} ${grant}`);
const imported = async (space) => (await space.json('import')).json.files.map(space.read).join('---\n');

describe('an archived repository', () => {
  async function archived(documents, options) {
    const space = await start(documents, { seed: { teams: [{ name: 'crew', repos: { web: 'write' } }] }, ...options });
    Object.assign(space.org.repos.get('web'), { archived: true }).collaborators.set('eve', 'admin').set('ann', 'write');
    return space;
  }

  it("is locked, and a leaver's access to it is named by the plan and by verify", async () => {
    const space = await archived([team('crew', []), leaver('eve')]);
    space.org.repos.get('api').collaborators.set('eve', 'read');
    const { json } = await space.converge();
    expect([space.writes(), json.leftAlone, json.remaining]).toMatchObject([
      ['DELETE /repos/acme/api/collaborators/eve'],
      { locked: 3 },
      [
        {
          member: 'user:eve',
          grant: 'admin:repo:web',
          reason: 'locked: the repository is archived',
          how: expect.stringContaining('unarchive'),
        },
      ],
    ]);
    expect(found(await space.json('verify person:eve'))).toEqual(['LeaverHasAccess user:eve admin:repo:web']);
  });

  it('is imported, so that verify passes and unarchiving it revokes nothing', async () => {
    const space = await archived([]);
    await space.run('import');
    expect(found(await space.json('verify'))).toEqual([]);
    space.org.repos.get('web').archived = false;
    expect((await space.json('plan')).changes).toEqual([]);
  });

  it('is not granted again to a member who becomes an outside collaborator', async () => {
    const space = await archived([policy('p', 'user:ann', 'write:repo:*')], { base: [OWNERS, without('ann')] });
    expect((await space.converge()).changes).toEqual([
      'add user:ann write:repo:api',
      'remove user:ann member:org',
      'remove user:ann write:repo:web',
    ]);
  });
});

describe('an organisation role', () => {
  const seed = {
    teams: [
      { name: 'crew', members: ['ann'], repos: { web: 'write' } },
      { name: 'kid', parent: 'crew' },
    ],
  };
  const CREW = [team('crew', ['user:ann', 'team:kid']), team('kid', [])];

  it.each([
    ['with organisation roles', () => false],
    ['before there were any', (path) => path.includes('organization-roles')],
  ])('leaves a security manager what GitHub gives it, and manages anything more, %s', async (_, isAbsent) => {
    const intercept = ({ path }, answer) => (isAbsent(path) ? { status: 404, body: {} } : answer());
    const space = await start(CREW, { seed, intercept });
    space.org.roles.security_manager.push('team:crew');
    await space.converge(...CREW, policy('p', 'team:crew', 'write:repo:api'));
    expect(space.writes()).toEqual([
      'PUT /orgs/acme/teams/crew/repos/acme/api',
      'DELETE /orgs/acme/teams/crew/repos/acme/web',
      'DELETE /orgs/acme/teams/kid/repos/acme/web',
    ]);
    const { bindings } = (await space.run('snapshot')).json;
    expect(bindings).toContainEqual(
      expect.objectContaining({ grant: 'read:repo:web', locked: expect.stringContaining('security_manager') }),
    );
    expect(found(await space.json('verify'))).toEqual([]);
  });

  it('counts as access to every repository, is named, and goes with its holder', async () => {
    const space = await start([...CREW, policy('p', 'team:crew', 'write:repo:web')], { seed });
    space.org.roles.all_repo_admin.push('bob');
    space.org.roles.all_repo_maintain.push('team:crew');
    const able = async (level) =>
      (await space.json(`who-can ${level} repo:api --remote`)).json.members.map(({ member }) => member);
    expect([await able('admin'), await able('maintain')]).toEqual([
      ['user:bob', 'user:root'],
      ['user:ann', 'user:bob', 'user:root'],
    ]);
    expect(found(await space.json('verify'))).toEqual([
      'UnmanagedAccess team:crew maintain:repo:*',
      'UnmanagedAccess user:bob admin:repo:*',
    ]);
    space.write({ 'bob.yaml': leaver('bob') });
    expect((await space.converge()).changes).toEqual(['remove user:bob admin:repo:*', 'remove user:bob member:org']);
  });

  it('is a warning where the token cannot list it', async () => {
    const intercept = ({ path }, answer) =>
      path.includes('organization-roles') ? { status: 403, body: {} } : answer();
    expect((await (await start([], { intercept })).json('plan')).codes).toEqual(['PartialView']);
  });
});

it('names an owner who is invited by email', async () => {
  const space = await start([]);
  space.org.invited.set('boss@example.com', 'admin');
  const { code, stdout } = await space.run('plan');
  expect([code, stdout]).toEqual([0, expect.stringContaining('boss@example.com is invited by email to be an owner')]);
  expect((await space.run('who-can admin repo:api --remote')).stdout).toContain('boss@example.com');
  expect(found(await space.json('verify'))).toEqual(['UnmanagedAccess user:boss@example.com admin:org']);
});

describe('an enterprise team', () => {
  const seed = {
    teams: [
      { name: 'Staff', enterprise: true, members: ['ann', 'bob'], repos: { API: 'read' } },
      { name: 'crew', members: ['ann'] },
    ],
  };

  it('keeps its members in, who still lose all else', async () => {
    const space = await start([team('crew', []), leaver('ann')], {
      seed,
      base: [OWNERS, policy('members', 'user:007', 'member:org')],
    });
    space.org.members.set('ann', 'admin');
    const { json } = await space.converge();
    expect([space.org.members.get('ann'), space.org.teams.get('crew').seats.size]).toEqual(['member', 0]);
    expect(json.remaining.map(({ grant, reason }) => `${grant} ${reason}`)).toEqual([
      'member:org locked: the enterprise team ent:staff gives it',
      'member:team:ent:staff locked: the enterprise decides who is in ent:staff',
    ]);
    expect(found(await space.json('verify'))).toEqual([
      'LeaverHasAccess user:ann member:org',
      'LeaverHasAccess user:ann member:team:ent:staff',
    ]);
  });

  it('is not imported, counts as access, and lets a member be made an owner', async () => {
    const space = await start([], { seed });
    expect(await imported(space)).not.toContain('ent:');
    expect((await space.run('can user:bob read repo:api --remote')).code).toBe(0);
    expect((await space.converge(policy('boss', 'user:bob', 'admin:org'))).changes).toEqual(['add user:bob admin:org']);
  });
});

describe.each([
  ['team synchronisation', {}, false],
  ['an external group', {}, true],
  ['LDAP', { server: true }, false],
])('a team that follows an identity provider by %s', (_, flavour, managedUsers) => {
  async function synchronised(documents) {
    const teams = [
      { name: 'crew', members: ['bob'] },
      { name: 'okta', group: 'staff', members: ['ann'], repos: { API: 'write' } },
    ];
    const space = await start(documents, { ...flavour, seed: { teams } });
    return Object.assign(space.org, { managedUsers }) && space;
  }

  it('is imported as external, with its access, and then costs no request', async () => {
    const space = await synchronised([]);
    expect((await imported(space)).match(/name: \S+\nspec:\n {2}id: \d+\n {2}external: true/g)).toEqual([
      expect.stringContaining('okta'),
    ]);
    space.org.teams.get('okta').seats.set('bob', 'member');
    space.requests.length = 0;
    expect((await space.json('plan')).json).toMatchObject({ changes: [], summary: { unchanged: 6 } });
    expect(space.requests.filter(({ path }) => path.includes('group'))).toEqual([]);
  });

  it('keeps its seats where a Team lists others, and the plan says why', async () => {
    const space = await synchronised([
      team('crew', ['user:bob']),
      team('okta', ['user:bob']),
      policy('p', 'team:okta', 'write:repo:api'),
    ]);
    const result = await space.json('plan');
    expect([result.code, result.changes, result.json.diagnostics.at(-1).message]).toEqual([
      1,
      ['add user:bob member:team:okta'],
      expect.stringContaining('identity provider'),
    ]);
  });
});

it("never reads, changes or names an advisory's fork, even where GitHub withholds its collaborators", async () => {
  const FORK = 'api-ghsa-2c3f-4g5h-6j7m';
  async function intercept({ body }, answer) {
    const reply = await answer();
    const edges = body?.query?.includes('isArchived') ? reply.body.data.organization.repositories?.edges : undefined;
    if (!edges) return reply;
    edges.at(-1).node.collaborators = null;
    const path = ['organization', 'repositories', 'edges', edges.length - 1, 'node', 'collaborators'];
    return { body: { ...reply.body, errors: [{ type: 'FORBIDDEN', message: `No access to ${FORK}`, path }] } };
  }
  const space = await start([team('crew', []), policy('p', 'user:ann', 'read:repo:*')], {
    intercept,
    seed: { teams: [{ name: 'crew', repos: { [FORK]: 'write' } }] },
  });
  space.org.repos.get(FORK).collaborators.set('eve', 'write');
  const results = [await space.run('plan --format markdown'), await space.converge(), await space.run('snapshot')];
  expect(results.map(({ code }) => code)).toEqual([0, 0, 0]);
  expect(
    JSON.stringify([results.map(({ all }) => all), space.requests.map(({ url, body }) => [url, body])]),
  ).not.toContain('ghsa');
  expect(space.lines().filter((line) => line.includes(FORK))).toHaveLength(2);
});

describe('what GitHub would refuse', () => {
  const seed = { base: 'write', teams: [{ name: 'crew' }, { name: 'hush', secret: true }] };
  const TEAMS = [team('crew', []), team('hush', [])];

  it.each([
    [
      'a direct grant below the base permission',
      [...TEAMS, policy('p', 'user:ann', 'triage:repo:api')],
      'base permission',
    ],
    ['a secret child', [team('crew', ['team:hush']), TEAMS[1]], 'team:hush is secret'],
    ['a secret parent', [TEAMS[0], team('hush', ['team:crew'])], 'team:hush is secret'],
    [
      'a display name that makes another slug',
      [team('sre', ['user:ann'], { displayName: 'Site Reliability' })],
      '"site-reliability"',
    ],
  ])('is an error in the plan, at its line, and apply does the rest: %s', async (_, documents, words) => {
    const space = await start(documents, { seed });
    space.org.repos.get('web').collaborators.set('eve', 'read');
    const { code, json } = await space.json('plan');
    expect([code, json.diagnostics]).toMatchObject([
      1,
      [{ message: expect.stringContaining(words), file: 'p.yaml', line: expect.any(Number) }],
    ]);
    expect([(await space.run('apply --yes')).code, space.writes()]).toEqual([
      4,
      ['DELETE /repos/acme/web/collaborators/eve'],
    ]);
  });

  it('does not keep a team, an outsider or a pattern from less than the base permission', async () => {
    const space = await start([], { seed });
    const { changes } = await space.converge(
      ...TEAMS,
      policy('p', ['team:crew', 'user:eve'], 'read:repo:api'),
      policy('q', 'user:ann', 'read:repo:*'),
    );
    expect(changes).toEqual(['add team:crew read:repo:api', 'add user:eve read:repo:api']);
  });

  it.each([
    ['apply --yes', 4],
    ['apply --yes --only expired', 0],
  ])('does not keep a higher level that has expired, under "%s"', async (line, code) => {
    const documents = [
      policy('p', 'user:ann', 'read:repo:api'),
      policy('q', 'user:ann', 'admin:repo:api', { expires: '2020-01-01' }),
    ];
    const space = await start([...TEAMS, ...documents], { seed });
    space.org.repos.get('api').collaborators.set('ann', 'admin');
    expect([(await space.run(line)).code, space.writes()]).toEqual([
      code,
      ['DELETE /repos/acme/api/collaborators/ann'],
    ]);
  });

  it('lets a member become an outside collaborator with less than the base permission, in one change', async () => {
    const space = await start([], { seed, base: [OWNERS, without('ann')] });
    space.org.teams.get('crew').seats.set('ann', 'member');
    space.org.repos.get('api').collaborators.set('ann', 'admin');
    await space.converge(...TEAMS, policy('p', 'user:ann', ['read:repo:api', 'triage:repo:web']));
    expect(space.lines().filter((line) => line.includes('ann'))).toEqual([
      'user:ann read:repo:api',
      'user:ann triage:repo:web',
    ]);
  });
});

describe('invitations', () => {
  const JOIN = [
    policy('new', 'user:eve', 'member:org'),
    team('crew', ['user:eve']),
    policy('guest', 'user:zed', 'read:repo:api'),
  ];

  it('are none where their routes answer 404, and people are added at once', async () => {
    const intercept = ({ path }, answer) => (path.endsWith('invitations') ? { status: 404, body: {} } : answer());
    const space = await start(JOIN, { intercept });
    space.org.managedUsers = true;
    const { json } = await space.converge();
    expect([
      json.diagnostics,
      space.org.members.has('eve'),
      space.org.repos.get('api').collaborators.has('zed'),
    ]).toEqual([[], true, true]);
  });

  it.each([
    '/orgs/acme/invitations',
    '/orgs/acme/failed_invitations',
    '/repos/acme/web/invitations',
    '/orgs/acme/teams',
    '/users/eve',
  ])('name the route in an error of %s', async (route) => {
    const space = await start(JOIN, {
      intercept: ({ path }, answer) => (path === route ? { status: 403, body: {} } : answer()),
    });
    expect((await space.json('plan')).json.diagnostics[0].message).toContain(`GET ${route}`);
  });

  it('that failed or expired are sent again by --reinvite, also from a saved plan', async () => {
    const space = await start(JOIN, { base: [OWNERS, MEMBERS], seed: { teams: [{ name: 'crew' }] } });
    space.org.failed.set('eve', 'Invitation expired');
    space.org.repos.get('api').invitations.push({ id: 9, login: 'zed', level: 'read', expired: true });
    expect((await space.json('plan')).json.diagnostics[0].hint).toContain('--reinvite');
    await space.run('plan --reinvite --out .plan.json');
    expect([
      (await space.json('apply .plan.json')).refused,
      (await space.run('apply .plan.json --reinvite')).code,
    ]).toEqual([['StalePlan'], 0]);
    expect([
      space.org.invited.has('eve'),
      space.org.repos.get('api').invitations.map(({ expired }) => expired),
    ]).toEqual([true, [undefined]]);
    expect((await space.json('plan')).json).toMatchObject({ changes: [], diagnostics: [] });
  });
});
