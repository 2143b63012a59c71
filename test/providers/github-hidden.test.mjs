import { describe, expect, it } from 'vitest';
import { document, policy, team } from '../support/documents.mjs';
import { OWNERS, start } from '../support/github/workspace.mjs';

// Access that GitHub does not show plainly, or changes by itself.

const refusing = (route) => (call, answer) =>
  route.test(call.path) ? { status: 403, body: { message: 'Resource not accessible by integration' } } : answer();
const leaver = (account = 'eve') => document('Person', 'eve', { accounts: { default: account }, left: '2026-01-01' });
const PEOPLE_ONLY = [OWNERS, policy('members', ['user:ann', 'user:007'], 'member:org')];

describe.each([
  ['some repositories only', { token: 'app', selected: ['api'] }],
  ['no organisation roles', { intercept: refusing(/organization-roles$/) }],
])('verify, with a credential that sees %s,', (_, options) => {
  it('proves no leaver out', async () => {
    const space = await start([leaver()], options);
    const { code, stdout } = await space.run('verify');
    expect([code, stdout]).toEqual([
      1,
      expect.stringMatching(/^person:eve is not proved out of default.\nNot verified/),
    ]);
    expect((await space.json('verify')).json.partlyRead).toEqual(['default']);
    expect((await space.run('verify --format markdown')).stdout).toContain('rbac verify: not verified');
    space.write({ '.live.json': (await space.run('snapshot')).stdout });
    expect((await space.run('verify --live .live.json')).code).toBe(1);
  });

  it('nor an account that is asked about, and still reports what it does see', async () => {
    const space = await start([], options);
    expect((await space.run('verify user:eve')).code).toBe(1);
    space.org.repos.get('api').collaborators.set('eve', 'read');
    expect((await space.run('verify user:eve')).code).toBe(2);
  });

  it('passes with a warning where nobody is to be proved out', async () => {
    const { code, codes } = await (await start([leaver(false)], options)).json('verify');
    expect([code, codes[0]]).toEqual([0, 'PartialView']);
  });
});

it('proves a leaver out where only a detail was refused', async () => {
  const space = await start([leaver()], { intercept: refusing(/custom-repository-roles$/) });
  expect(await space.json('verify')).toMatchObject({ code: 0, codes: ['PartialView'] });
});

it('counts a custom role as the level that it is built on', async () => {
  const space = await start([], { seed: { teams: [{ name: 'crew', members: ['bob'], repos: { API: 'Sec Eng' } }] } });
  space.org.customRoles['Sec Eng'] = 'maintain';
  space.org.repos.get('api').collaborators.set('eve', 'Sec Eng');
  const holders = async (question) =>
    (await space.json(`who-can ${question} --remote`)).json.members.map(({ member }) => member).sort();
  expect([await holders('maintain repo:api'), await holders('admin repo:api'), await holders('read repo:web')]).toEqual(
    [['user:bob', 'user:eve', 'user:root'], ['user:root'], ['user:root']],
  );
  expect((await space.run('can user:eve write repo:api --remote')).stdout).toContain('built on maintain');
});

it('imports the ordinary seat of someone who is in through an enterprise team', async () => {
  const teams = [
    { name: 'Big', enterprise: true, members: ['bob'] },
    { name: 'crew', members: ['bob'] },
  ];
  const space = await start([], { base: [OWNERS], seed: { teams } });
  expect([(await space.json('import')).codes, (await space.json('plan')).changes]).toEqual([[], []]);
});

it('does not nest a team that is to be created secret', async () => {
  const space = await start([team('hush', [], { secret: true }), team('all', ['team:hush'])]);
  expect(await space.json('plan')).toMatchObject({ code: 1, codes: ['CannotApply'] });
});

describe('a member who becomes an outside collaborator', () => {
  it('is said to have no access until they accept, and to lose what is archived', async () => {
    const space = await start([policy('p', 'user:bob', ['write:repo:api', 'write:repo:web'])], { base: PEOPLE_ONLY });
    for (const name of ['api', 'web']) space.org.repos.get(name).collaborators.set('bob', 'write');
    space.org.repos.get('web').archived = true;
    const { json } = await space.json('plan');
    expect([json.changes[0].note, json.diagnostics]).toMatchObject([
      expect.stringContaining('no access until they accept'),
      [{ code: 'LockedBinding', message: expect.stringMatching(/loses write:repo:web.*archived/) }],
    ]);
  });

  it('has no such gap where there are no invitations', async () => {
    const space = await start([policy('p', 'user:bob', 'write:repo:api')], { base: PEOPLE_ONLY, server: true });
    expect((await space.json('plan')).json.changes[0].note).toBe('granted after member:org goes');
  });
});

it('lowers and raises the seat of someone who is only invited', async () => {
  const space = await start([]);
  const invite = policy('p', 'user:eve', 'member:org');
  for (const role of ['maintainer', 'member', 'maintainer']) {
    await space.converge(invite, team('crew', [], { [`${role}s`]: ['user:eve'] }));
    expect(space.lines()).toContain(`user:eve ${role}:team:crew`);
  }
});

it('removes someone who accepts an invitation just before it is cancelled', async () => {
  function intercept({ method, path }, answer) {
    if (method !== 'DELETE' || !path.includes('/invitations/')) return answer();
    Object.assign(space.org.repos.get('web'), { invitations: [] }).collaborators.set('eve', 'admin');
    return { status: 404, body: { message: 'Not Found' } };
  }
  const space = await start([], { intercept });
  space.org.repos.get('web').invitations.push({ id: 5, login: 'eve', level: 'admin' });
  await space.converge();
  expect(space.lines().join()).not.toContain('eve');
});

it("says why a security manager keeps the read access that lay beneath its team's own", async () => {
  const space = await start([team('sec', [])], { seed: { teams: [{ name: 'sec', repos: { API: 'write' } }] } });
  space.org.roles.security_manager.push('team:sec');
  const { remaining } = (await space.converge()).json;
  expect(remaining.find(({ grant }) => grant === 'read:repo:api')).toMatchObject({ kind: 'locked' });
});
