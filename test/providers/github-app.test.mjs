import { describe, expect, it } from 'vitest';
import { NOW, workspace } from '../support/cli.mjs';
import { policy, team, yaml } from '../support/documents.mjs';
import { onBranch } from '../support/git.mjs';
import { createApp, newKeys, READING } from '../support/github/app.mjs';
import { backend, many, MEMBERS, OWNERS, start } from '../support/github/workspace.mjs';

const appWith = (options) => createApp({ now: () => NOW, ...options });
const GRANT = policy('p', 'user:ann', 'write:repo:api');
const levelsOf = (app) => [...app.tokens.values()].map(({ permissions }) => permissions.members);

it.each([{}, { server: true }])(
  'plans with a token that only reads, and applies with one that writes: %j',
  async (flavour) => {
    const app = createApp({
      now: () => new Date(),
      permissions: { ...READING, members: 'write', administration: 'write', contents: 'write' },
    });
    const space = await start([GRANT], { app, ...flavour });
    const results = [await space.spawn('plan'), await space.spawn('apply --yes')];
    expect([results.map(({ code }) => code), levelsOf(app)]).toEqual([
      [0, 0],
      ['read', 'write'],
    ]);
    expect(app.tokens.get('ghs_secret0').permissions).toEqual(READING);
    expect(space.lines()).toContain('user:ann write:repo:api');
    expect(results.map(({ all }) => all).join()).not.toMatch(/ghs_|PRIVATE|eyJ/);
  },
);

describe('in the middle of an apply', () => {
  const repos = many(30, 'r');
  const documents = [team('crew', ['user:ann']), policy('p', ['team:crew', 'user:bob'], 'write:repo:r*')];

  it('makes a new token when one is refused, on a server that takes no query over 1,000 nodes', async () => {
    const app = appWith({ uses: 7 });
    const space = await start(documents, { app, mostNodes: 1000, seed: { repos } });
    await space.converge();
    expect(space.lines().filter((line) => line.includes(':repo:'))).toHaveLength(60);
    expect(app.tokens.size).toBeGreaterThan(10);
  });

  it('makes the next before one expires', async () => {
    let [time, refusals] = [+NOW, 0];
    const now = () => new Date(time);
    async function intercept({ method }, answer) {
      if (method === 'PUT') time += 4 * 60_000;
      const reply = await answer();
      refusals += Number(reply.status === 401);
      return reply;
    }
    const app = createApp({ now });
    const space = await start(documents, { app, intercept, seed: { repos } });
    expect([(await space.run('apply --yes', { now })).code, app.tokens.size, refusals]).toEqual([0, 5, 0]);
  });
});

const KEY = appWith().env.GITHUB_APP_PRIVATE_KEY;

it.each([
  ['a key with \\n for its line ends', { GITHUB_APP_PRIVATE_KEY: KEY.replaceAll('\n', '\\n') }],
  ['a key with CRLF', { GITHUB_APP_PRIVATE_KEY: KEY.replaceAll('\n', '\r\n') }],
  ['a key in base64', { GITHUB_APP_PRIVATE_KEY: Buffer.from(KEY).toString('base64') }],
  ['a client ID', { GITHUB_APP_ID: 'Iv1.client\n' }],
  ["the App beside a pipeline's own token", { GITHUB_TOKEN: 'token-nobody' }],
  ['a token beside half an App', { GITHUB_TOKEN: 'token-root', GITHUB_APP_ID: '' }],
])('takes %s', async (_, env) => {
  const { code, stdout } = await (await start([GRANT], { app: appWith() })).run('plan', { env });
  expect([code, stdout]).toEqual([0, expect.stringContaining('1 to add')]);
});

const OTHER_KEY = newKeys().privateKey.export({ type: 'pkcs8', format: 'pem' });

it.each([
  ['no key', { GITHUB_APP_PRIVATE_KEY: '' }, {}, 'GITHUB_APP_PRIVATE_KEY is not set'],
  ['no ID', { GITHUB_APP_ID: '' }, {}, 'GITHUB_APP_ID is not set'],
  ['a path for a key', { GITHUB_APP_PRIVATE_KEY: 'app.pem' }, {}, 'not to its path'],
  ['a key that is cut short', { GITHUB_APP_PRIVATE_KEY: KEY.slice(0, 400) }, {}, 'is not an RSA private key'],
  ['the key in place of the ID', { GITHUB_APP_ID: KEY }, {}, 'is not the ID of an App'],
  ["another App's key", { GITHUB_APP_PRIVATE_KEY: OTHER_KEY }, {}, 'GET /orgs/acme/installation'],
  ['an App that is not installed', {}, { installed: false }, 'install the App on acme'],
  ['an App that cannot list members', {}, { permissions: { administration: 'read' } }, 'lacks the permission members'],
])('explains %s, and prints no secret', async (_, env, options, words) => {
  const { code, all } = await (await start([], { app: appWith(options) })).run('plan', { env });
  expect([code, all]).toEqual([1, expect.stringContaining(words)]);
  expect(all).not.toContain(KEY.split('\n')[1]);
});

it('hides a token that the server repeats', async () => {
  const intercept = ({ path, headers }, answer) =>
    path === '/orgs/acme' ? { status: 403, body: { message: headers.authorization } } : answer();
  const { all } = await (await start([], { app: appWith(), intercept })).run('plan');
  expect([all.includes('[hidden]'), all.includes('ghs_')]).toEqual([true, false]);
});

it.each([
  [undefined, 'plan --base main', ['CredentialCanWrite']],
  [undefined, 'plan', []],
  [READING, 'plan --base main', []],
])('with the permissions %j, "%s" warns of %j', async (permissions, line, codes) => {
  const space = onBranch(await start([], { app: appWith({ permissions }) }));
  const result = await space.json(line);
  expect([result.code, result.codes]).toEqual([0, codes]);
});

it("takes each system's own variables, and names them", async () => {
  const [one, two] = [await backend({ app: appWith() }), await backend()];
  const systems = {
    one: { provider: one.provider, policies: ['one'] },
    two: { provider: two.provider, policies: ['two'] },
  };
  const files = {
    'rbac.yaml': yaml({ systems }),
    'one/p.yaml': yaml(OWNERS, MEMBERS),
    'two/p.yaml': yaml(OWNERS, MEMBERS),
  };
  const space = workspace(files, {
    GITHUB_APP_ID_ONE: '42',
    GITHUB_APP_PRIVATE_KEY_ONE: KEY,
    GITHUB_TOKEN_TWO: 'token-root',
  });
  expect((await space.run('plan --detailed-exitcode')).code).toBe(0);
  const plain = await space.run('plan', { env: { GITHUB_APP_PRIVATE_KEY_ONE: '', GITHUB_APP_PRIVATE_KEY: KEY } });
  expect([plain.code, plain.all]).toEqual([1, expect.stringContaining('GITHUB_APP_PRIVATE_KEY_ONE is not set')]);
  // Alone, a system could use the plain variables, but its own token comes first.
  space.write({ 'rbac.yaml': yaml({ systems: { two: systems.two } }), one: null });
  expect((await space.run('plan --detailed-exitcode', { env: one.env })).code).toBe(0);
});
