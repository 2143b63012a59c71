import { describe, expect, it } from 'vitest';
import { workspace } from '../support/cli.mjs';
import { document, policy, team, yaml } from '../support/documents.mjs';
import { backend, OWNERS, start } from '../support/github/workspace.mjs';

const CREW = { name: 'crew', members: ['ann'], repos: { API: 'admin' } };
const seed = { teams: [CREW] };
const resource = (name, id) => document('Resource', name, { type: 'repo', id });
const expired = (...parts) => {
  const found = policy(...parts);
  return { ...found, spec: { ...found.spec, expires: '2026-01-01' } };
};

async function imported(options = {}) {
  const space = await start([], { seed, base: [OWNERS], ...options });
  expect((await space.json('import')).codes).toEqual([]);
  return space;
}

/** The crew, with its ID, and these documents. */
async function withCrew(...documents) {
  const space = await start([], { seed });
  const crew = team('crew', ['user:ann'], { id: space.org.teams.get('crew').id });
  return space.declare(crew, ...documents);
}

const applied = async (space) => [(await space.run('apply --yes')).code, space.writes()];

describe('a renamed repository keeps its access', () => {
  it('where its team is renamed too', async () => {
    const space = await imported();
    space.org.renameRepo('api', 'core');
    space.org.renameTeam('crew', 'eng');
    expect(await applied(space)).toEqual([4, []]);
  });

  it('where its team, which has no ID, is renamed too', async () => {
    const space = await start([team('crew', ['user:ann']), policy('p', 'team:crew', 'admin:repo:api')], { seed });
    space.org.renameRepo('api', 'core');
    space.org.renameTeam('crew', 'eng');
    expect(await applied(space)).toEqual([4, []]);
  });

  it('where the policy also lowers the role, until the name is corrected', async () => {
    const space = await withCrew(policy('p', 'team:crew', 'read:repo:api'));
    space.org.renameRepo('api', 'core');
    expect(await applied(space)).toEqual([4, []]);
    await space.converge(team('crew', ['user:ann']), policy('p', 'team:crew', 'read:repo:core'));
    expect(space.lines()).toContain('team:crew read:repo:core');
  });

  it.each([
    ['gets nothing', () => {}],
    ['has been given the same by hand', (org) => org.teams.get('crew').repos.set('api', 'admin')],
  ])('where a new one takes its name and %s', async (_, meddle) => {
    const space = await imported();
    space.org.renameRepo('api', 'legacy');
    space.org.addRepo('api');
    meddle(space.org);
    expect([await applied(space), (await space.json('plan')).codes]).toEqual([
      [4, []],
      expect.arrayContaining(['Renamed']),
    ]);
  });

  it('where it leaves a pattern, until its Resource is corrected', async () => {
    const space = await withCrew();
    const [{ id }, grant] = [space.org.repos.get('api'), policy('p', 'team:crew', 'admin:repo:a*')];
    space.write({ 'r.yaml': yaml(grant, resource('api', id)) });
    space.org.renameRepo('api', 'core');
    expect(await applied(space)).toEqual([4, []]);
    expect((await space.run('plan')).all).toContain('grant it by name if the access is to stay');
    space.write({ 'r.yaml': yaml(grant, resource('core', id)) });
    expect((await space.converge()).changes).toEqual(['remove team:crew admin:repo:core']);
  });

  it('with only a warning where it stays in the pattern', async () => {
    const space = await withCrew();
    const { id } = space.org.repos.get('api');
    space.write({ 'r.yaml': yaml(policy('p', 'team:crew', 'admin:repo:a*'), resource('api', id)) });
    space.org.renameRepo('api', 'api-2');
    expect(await space.json('plan')).toMatchObject({ code: 0, codes: ['Renamed'], changes: [] });
  });

  it("but not a leaver's, or what no policy grants", async () => {
    const space = await imported();
    space.org.renameRepo('api', 'core');
    space.org.repos.get('core').collaborators.set('eve', 'admin');
    expect(await applied(space)).toEqual([4, ['DELETE /repos/acme/core/collaborators/eve']]);
  });
});

describe('a grant that has expired', () => {
  const renames = {
    repository: (org) => org.renameRepo('api', 'core'),
    team: (org) => org.renameTeam('crew', 'eng'),
  };

  it.each([[['repository']], [['team']], [['repository', 'team']]])('ends under a new name: %j', async (renamed) => {
    const space = await withCrew(expired('p', 'team:crew', 'admin:repo:api'));
    for (const what of renamed) renames[what](space.org);
    expect((await space.json('verify')).json.findings).toMatchObject([{ code: 'ExpiredAccess' }]);
    const { code } = await space.run('apply --yes --only expired');
    expect([code, space.writes()]).toEqual([0, [expect.stringMatching(/^DELETE .*\/repos\/acme\//)]]);
  });

  it.each(['', ' --only expired'])('gives way to a lower role that is still granted: apply%s', async (flag) => {
    const space = await withCrew(
      expired('p', 'team:crew', 'admin:repo:api'),
      policy('q', 'team:crew', 'read:repo:api'),
    );
    renames.repository(space.org);
    await space.run(`apply --yes${flag}`);
    expect(space.lines()).toContain('team:crew read:repo:core');
  });

  it('stays where another policy grants it under the old name', async () => {
    const space = await withCrew(...[expired, policy].map((make, n) => make(`p${n}`, 'team:crew', 'admin:repo:api')));
    renames.repository(space.org);
    await space.run('apply --yes --only expired');
    expect([space.writes(), (await space.run('verify')).code]).toEqual([[], 0]);
  });
});

describe('a rule under ignore', () => {
  it.each([
    ['a login', { member: 'user:Ann' }, (org) => org.renameUser('ann', 'anna')],
    ['a repository', { grant: '*:repo:API' }, (org) => org.renameRepo('api', 'core')],
    [
      'a repository whose name is taken',
      { grant: '*:repo:api' },
      (org) => [org.renameRepo('api', 'core'), org.addRepo('api')],
    ],
  ])('follows %s', async (_, rule, rename) => {
    const space = await imported({ config: { ignore: [rule] } });
    rename(space.org);
    const { code, json } = await space.json('apply --yes');
    expect([code, space.writes(), (await space.run('verify')).code]).toEqual([0, [], 0]);
    expect(json.diagnostics).toContainEqual(expect.objectContaining({ code: 'Renamed', file: 'rbac.yaml' }));
  });

  it('keeps a pattern off a repository that it knows by the redirect alone', async () => {
    const documents = [team('crew', ['user:ann']), policy('p', 'user:bob', 'write:repo:*')];
    const space = await start(documents, { seed, config: { ignore: [{ grant: '*:repo:api' }] } });
    space.org.renameRepo('api', 'core');
    expect((await space.json('plan')).changes).toEqual(['add user:bob write:repo:web']);
  });

  it('is a warning where it matches nothing, but only while its like loses something', async () => {
    const space = await imported({
      config: {
        ignore: [{ member: 'team:crew' }, { grant: '*:team:crew' }, { member: 'user:nobody', grant: '*:org' }],
      },
    });
    expect((await space.json('plan')).codes).toEqual([]);
    space.org.renameTeam('crew', 'eng');
    expect(
      (await space.json('plan')).json.diagnostics.filter(({ file }) => file === 'rbac.yaml').slice(0, 1),
    ).toMatchObject([
      { code: 'PatternMatchesNothing', message: expect.stringMatching(/team:crew is not there.*team:eng/) },
    ]);
  });
});

describe('an ID', () => {
  it('is imported once for each repository that is granted', async () => {
    const space = await start([], { seed });
    const { files } = (await space.json('import')).json;
    expect(space.read(files.find((path) => path.endsWith('repo-ids.yaml')))).toBe(
      `kind: Resource\nmetadata:\n  name: api\nspec:\n  type: repo\n  id: ${space.org.repos.get('api').id}\n`,
    );
    expect((await space.json('import')).json.files).toEqual([]);
  });

  it('of a repository is said to be missing where a system has no policies of its own', async () => {
    const { provider, env } = await backend({ seed });
    const config = yaml({ policies: ['policies'], systems: { gh: { provider } } });
    const { json } = await workspace({ 'rbac.yaml': config, 'policies/.keep': '' }, env).json('import');
    expect(json.systems.gh.diagnostics).toMatchObject([{ code: 'IdNotRecorded' }]);
  });

  it('is reported once its team has been made again, which is secret as it was', async () => {
    const space = await imported({ seed: { teams: [{ ...CREW, secret: true }] } });
    space.org.teams.delete('crew');
    await space.converge();
    const { id, secret } = space.org.teams.get('crew');
    expect([secret, (await space.json('plan')).json.diagnostics]).toMatchObject([
      true,
      [{ code: 'StaleId', severity: 'warning', hint: expect.stringContaining(`write ${id} `) }],
    ]);
  });

  it.each([
    [[team('a', [], { id: 7 }), team('b', [], { id: '7' })], ['DuplicateId']],
    [[resource('a', 7), resource('b', 7)], ['DuplicateId']],
    [[team('a', [], { id: 7 }), resource('b', 7)], []],
  ])('belongs to one of its kind: %#', async (documents, codes) => {
    expect((await (await start(documents)).json('lint')).codes).toEqual(codes);
  });
});
