import { describe, expect, it } from 'vitest';
import { workspace } from '../support/cli.mjs';
import { document, policy, team, yaml } from '../support/documents.mjs';
import { backend, MEMBERS, OWNERS, start } from '../support/github/workspace.mjs';

const CREW = { name: 'Deck Crew', description: 'Keeps the ship', members: ['ann'], repos: { API: 'write' } };
const person = (name, spec) => document('Person', name, spec);

describe('a repository that is renamed', () => {
  const GRANTS = [
    policy('p', ['user:ann', 'user:bob'], 'write:repo:api'),
    policy('q', ['user:ann', 'user:bob'], 'write:repo:web'),
  ];

  it.each([{}, { server: true }])(
    'keeps what the policies want under its old name, by the redirect alone: %j',
    async (flavour) => {
      const space = await start(GRANTS, flavour);
      await space.converge();
      space.org.renameRepo('api', 'gateway');
      space.org.renameRepo('web', 'site');
      space.org.repos.get('site').collaborators.set('eve', 'admin');
      const { code, json } = await space.json('apply --yes');
      expect([code, json.changes.filter(({ held }) => held).length, space.writes().slice(4)]).toEqual([
        4,
        4,
        [expect.stringMatching(/DELETE .*site.*eve/)],
      ]);
      expect(JSON.stringify(json.changes)).toContain('repo:api seems to be another name of repo:gateway');
      expect(json.diagnostics).toContainEqual(
        expect.objectContaining({ hint: 'it is now called repo:gateway; write that' }),
      );
    },
  );
});

describe('a team', () => {
  it('is imported with its display name, description and ID, and made again with the first two', async () => {
    const space = await start([], { seed: { teams: [CREW, { name: 'plain' }] } });
    const text = (await space.json('import')).json.files.map(space.read).join();
    expect(text).toContain(
      `displayName: Deck Crew\n  description: Keeps the ship\n  id: ${space.org.teams.get('deck-crew').id}\n`,
    );
    expect(text).not.toContain('displayName: plain');
    space.org.teams.delete('deck-crew');
    await space.converge();
    expect(space.org.teams.get('deck-crew')).toMatchObject({ name: CREW.name, description: CREW.description });
  });

  it('may have a name with dots beside a display name with accents', async () => {
    const space = await start([]);
    await space.converge(team('k8s.io-cafe', ['user:ann'], { displayName: 'K8s.io Café' }));
    expect(space.lines()).toContain('user:ann member:team:k8s-io-cafe');
  });

  const held = async (space) => [
    (await space.run('apply --yes')).code,
    space.writes().filter((write) => !write.endsWith('/bob')),
  ];

  it('that is renamed by hand is held, by its likeness where no ID is written', async () => {
    const space = await start([team('deck-crew', ['user:ann']), policy('p', 'team:deck-crew', 'write:repo:api')], {
      seed: { teams: [CREW] },
    });
    space.org.renameTeam('deck-crew', 'Sailors');
    expect(await held(space)).toEqual([4, []]);
  });

  it.each([
    ['has changed since', () => {}],
    ['has left its name to another', (org) => org.addTeam({ name: 'Deck Crew' })],
  ])('that is renamed by hand is held by its ID, though it %s', async (_, meddle) => {
    const space = await start([], { seed: { teams: [CREW] } });
    await space.run('import');
    space.org.renameTeam('deck-crew', 'Sailors');
    space.org.teams.get('sailors').seats.set('bob', 'member');
    meddle(space.org);
    expect(await held(space)).toEqual([4, []]);
    expect((await space.run('plan')).all).toContain('team:deck-crew seems to be called team:sailors');
  });

  it('that is empty is not made again either, where its ID or a redirect tells', async () => {
    const intercept = ({ path }, answer) =>
      path.endsWith('/teams/b') ? { status: 301, headers: { location: '/orgs/acme/teams/d' }, body: {} } : answer();
    const space = await start([], { intercept, seed: { teams: [{ name: 'c' }, { name: 'd' }] } });
    space.declare(team('a', [], { id: space.org.teams.get('c').id }), team('b', []));
    expect([...(await held(space)), (await space.json('plan')).codes]).toEqual([
      4,
      [],
      ['UnknownMember', 'UnknownMember'],
    ]);
  });

  it('has its ID by system where it is shared', async () => {
    const { provider, env, org } = await backend({ seed: { teams: [CREW] } });
    const space = workspace(
      { 'rbac.yaml': yaml({ policies: ['policies'], systems: { gh: { provider } } }), 'policies/.keep': '' },
      env,
    );
    const { files } = (await space.json('import')).json.systems.gh;
    expect(files.map(space.read).join()).toContain(`id:\n    gh: ${org.teams.get('deck-crew').id}\n`);
    org.renameTeam('deck-crew', 'Sailors');
    org.teams.get('sailors').seats.set('bob', 'member');
    expect((await space.run('plan')).all).toContain('team:deck-crew seems to be called team:sailors');
    space.write({ 'policies/x.yaml': team('x', [], { id: { hub: 1 } }) });
    expect((await space.json('lint')).codes).toEqual(['UnknownSystem']);
  });

  it('has one ID where it is not shared', async () => {
    const space = await start([team('crew', [], { id: { gh: 1 } })]);
    expect((await space.json('lint')).json.diagnostics).toMatchObject([{ hint: 'write the ID alone', file: 'p.yaml' }]);
  });
});

describe("an account's ID", () => {
  async function survivesRename(space, login) {
    space.org.renameUser(login, 'robert');
    space.org.register(login);
    const before = space.lines();
    const { code, codes } = await space.json('apply --yes');
    expect([code, codes, space.lines()]).toEqual([0, ['AccountRenamed'], before]);
  }

  it('is recorded by import, after which neither a new login nor a stranger under the old one changes anything', async () => {
    const space = await start([], { base: [OWNERS], seed: { teams: [{ name: 'crew', members: ['bob'] }] } });
    const { files } = (await space.json('import')).json;
    expect([files.at(-1), (await space.run('lint --strict')).code, (await space.json('import')).json.files]).toEqual([
      'people/accounts.yaml',
      0,
      [],
    ]);
    await survivesRename(space, 'bob');
  });

  it('leads from a new login, which offboard does not know, to the person', async () => {
    const space = await start([]);
    await space.run('import');
    space.org.renameUser('bob', 'robert');
    expect((await space.run('offboard user:robert')).all).toContain('under an earlier login');
    expect((await space.run('verify user:robert')).all).toContain('person:bob is now called robert');
  });

  it('is recorded for someone who is only invited', async () => {
    const space = await start([]);
    space.org.invited.set('eve', 'member');
    await space.run('import');
    await survivesRename(space, 'eve');
  });

  it("is added to a Person's own document, but not a leaver's, and a namesake is not guessed at", async () => {
    const people = `# Our people\n${yaml(person('rob', { accounts: { default: 'bob' } }), person('ann', {}), person('old', { accounts: { default: '007' }, left: '2026-01-01' }))}`;
    const space = (await start([])).write({ 'people/all.yaml': people });
    const { json } = await space.json('import');
    expect([json.edited, json.files.slice(1)]).toEqual([['people/all.yaml'], ['people/account-root.yaml']]);
    expect(space.read('people/all.yaml').match(/# Our people|login: \w+|id: \d+/g)).toEqual([
      '# Our people',
      'login: bob',
      `id: ${space.org.ids.get('bob')}`,
    ]);
  });

  it('is recorded beside an export, which alone says who the people are', async () => {
    const space = await start([], { config: { people: ['people.csv'] } });
    const { files } = (await space.write({ 'people.csv': 'id,left,default\nrob,,bob\n' }).json('import')).json;
    expect(files.slice(1)).toEqual(['people/account-rob.yaml']);
    await survivesRename(space, 'bob');
  });

  it('is written nowhere but under --out', async () => {
    const space = await start([], { base: [OWNERS], config: { policies: ['p.yaml', 'more'] } });
    space.write({ 'more/.keep': '' });
    const elsewhere = (await space.json('import --out draft')).json.files;
    const read = (await space.json('import --out more/new')).json.files;
    expect([elsewhere.filter((path) => !path.startsWith('draft/')), read.at(-1)]).toEqual([
      [],
      'more/new/accounts.yaml',
    ]);
  });

  it("does not make a template claim another system's account", async () => {
    const [one, two] = [await backend(), await backend()];
    const systems = {
      one: { provider: one.provider },
      two: { provider: two.provider },
      db: { model: 'postgres', account: '{id}' },
    };
    const space = workspace(
      { 'rbac.yaml': yaml({ policies: ['policies'], systems }), 'policies/.keep': '' },
      { GITHUB_TOKEN_ONE: 'token-root', GITHUB_TOKEN_TWO: 'token-root' },
    );
    expect((await space.run('import --system one --system two')).code).toBe(0);
    expect(space.read('policies/people/accounts.yaml').split('---\n')[2]).toMatch(
      /db: false\n +one:\n +login: bob\n +id: 1002\n +two:\n +login: bob/,
    );
  });

  it.each([
    ['a person', 'onboard person:evelyn --like user:bob --account eve'],
    ['a login', 'onboard user:eve --like user:bob'],
  ])('is recorded by onboard for %s, and leads to them before they are invited', async (_, line) => {
    const space = await start([], { base: [OWNERS, MEMBERS] });
    const { code, json } = await space.json(line);
    expect([code, json.diagnostics, json.diff]).toEqual([
      0,
      [],
      expect.stringContaining(`id: ${space.org.ids.get('eve')}`),
    ]);
    space.org.renameUser('eve', 'evelyn');
    space.org.register('eve');
    expect((await space.converge()).changes).toEqual(['add user:evelyn member:org']);
  });

  it.each([
    ['without a credential', 'eve', { GITHUB_TOKEN: '' }, 'IdNotRecorded'],
    ['for a login that does not exist', 'evee', {}, 'UnknownMember'],
  ])('is a warning of onboard %s', async (_, login, env, warning) => {
    const space = await start([]);
    const { code, codes } = await space.json(`onboard user:${login} --like user:bob`, { env });
    expect([code, codes, space.read('p.yaml')]).toEqual([0, [warning], expect.stringContaining(`user:${login}`)]);
  });
});
