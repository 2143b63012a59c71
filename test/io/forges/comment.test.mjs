import { createEmulator } from 'emulate';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ANN, OWNERS, policy, repository } from '../../support/documents.mjs';
import { forge } from '../../support/forge.mjs';
import { freePort } from '../../support/json-server.mjs';

const VIEW = policy('view', ANN, 'viewer:org');

it('leaves one comment on the GitHub emulator, also when it is on the second page and the plan is refused', async () => {
  const seed = {
    tokens: { 'forge-token': { login: 'ci', scopes: ['repo'] } },
    github: { users: [{ login: 'ci' }], repos: [{ owner: 'ci', name: 'r', auto_init: true }] },
  };
  const port = await freePort();
  const emulator = await createEmulator({ service: 'github', port, hostname: '127.0.0.1', seed });
  onTestFinished(() => emulator.close());
  const url = `http://127.0.0.1:${port}`;
  const call = async (path, body) =>
    (
      await fetch(`${url}/repos/ci/r/issues${path}`, {
        method: body ? 'POST' : 'GET',
        body: JSON.stringify(body),
        headers: { authorization: 'Bearer forge-token' },
      })
    ).json();
  const { number } = await call('', { title: 'A change' });
  for (let index = 0; index < 100; index++) await call(`/${number}/comments`, { body: `Remark ${index}` });

  const space = repository([OWNERS, VIEW]).write({ '.event.json': { pull_request: { number } } });
  space.env = {
    GITHUB_API_URL: url,
    GITHUB_REPOSITORY: 'ci/r',
    GITHUB_EVENT_PATH: space.path('.event.json'),
    GITHUB_TOKEN: 'forge-token',
  };
  expect([(await space.run('plan --comment')).code, (await space.declare(VIEW).run('plan --comment')).code]).toEqual([
    0, 3,
  ]);
  expect(await call(`/${number}/comments?per_page=100&page=2`)).toMatchObject([
    { body: expect.stringContaining('LastAdminProtection') },
  ]);
});

describe.each(['github', 'gitlab'])('on a stand-in for %s', (kind) => {
  it('replaces the last plan with the errors when there is no plan', async () => {
    const { comments, env } = await forge(
      kind,
      Array.from({ length: 150 }, (_, index) => ({ id: index + 1, body: 'Remark' })),
    );
    const space = repository([OWNERS, VIEW]);
    await space.run('plan --comment', { env });
    expect((await space.declare(policy('x', ANN, 'viewr:org')).run('plan --comment', { env })).code).toBe(1);
    expect(comments.slice(150)).toMatchObject([{ body: expect.stringContaining('UnknownRole') }]);
  });

  it("does not write into someone else's copy of the comment", async () => {
    const { comments, env } = await forge(kind);
    const space = repository([OWNERS]);
    await space.run('plan --comment', { env });
    Object.assign(comments[0], {
      user: kind === 'github' ? { login: 'eve', type: 'User' } : undefined,
      author: { username: 'eve' },
    });
    await space.run('plan --comment', { env });
    expect(comments).toHaveLength(2);
  });

  it('does not post twice when a reply is lost', async () => {
    const { comments, env } = await forge(kind, [], ({ method }, answer) =>
      method === 'POST' ? (answer(), 'drop') : answer(),
    );
    expect([(await repository([OWNERS]).run('plan --comment', { env })).code, comments.length]).toEqual([0, 1]);
  });

  it('still prints the plan when it cannot comment', async () => {
    const { env } = await forge(kind);
    const result = await repository([OWNERS, VIEW]).json('plan --comment', {
      env: { ...env, RBAC_COMMENT_TOKEN: 'wrong' },
    });
    expect([result.code, result.codes, result.changes.length]).toEqual([1, ['CommentFailed'], 1]);
  });
});

it('says so when there is no pull request', async () => {
  expect((await repository([OWNERS]).json('plan --comment')).codes).toEqual(['Usage']);
});
