import { expect, it } from 'vitest';
import { ANN, policy, yaml } from '../support/documents.mjs';
import { companyHistory, declaring, withCommits } from '../support/history.mjs';
import { listen } from '../support/http.mjs';

const QUESTION = 'can person:dana manage-access environment:production --system platform';
const VIEW = policy('view', ANN, 'viewer:org');

it.each([
  ['2026-03-09', 2],
  ['2026-03-10T09:59:59Z', 2],
  ['2026-03-10', 0],
  ['2026-03-16', 0],
  ['2026-03-17', 2],
  ['HEAD~1', 0],
  ['HEAD', 2],
])('--at %s judges from the commit and the clock of that moment', async (at, code) => {
  expect((await companyHistory().run(`${QUESTION} --at ${at}`)).code).toBe(code);
});

it.each(['compile', QUESTION, 'who-can view --system platform', 'access person:dana', 'test', 'report'])(
  '%s says what it answered from, with --at and with a --now in the past',
  async (line) => {
    const space = companyHistory();
    const [past, today] = [await space.run(`${line} --now 2026-03-15`), await space.run(`${line} --now 2026-06-01`)];
    expect([past.stderr, today.stderr]).toEqual([
      expect.stringMatching(/today's policies.*--at 2026-03-15/),
      expect.not.stringContaining('--at'),
    ]);
    const then = await space.write({ 'rbac.yaml': 'broken: [' }).run(`${line} --at 2026-03-15`);
    expect([then.code, then.stderr]).toEqual([
      0,
      expect.stringMatching(`commit ${space.ids[1].slice(0, 7)}.*not what was live`),
    ]);
  },
);

it('refuses a moment in a gap, and a live source beside it', async () => {
  const space = withCommits([declaring([VIEW]), declaring([policy('p', ANN, 'nope:org')]), declaring([])]);
  expect((await space.json('who-can view --at 2026-03-02')).codes).toEqual(['HistoryGap', 'UnknownRole']);
  expect((await space.json('who-can view --at HEAD --remote')).codes).toEqual(['Usage']);
});

it('says that a commit of another branch may never have stood', async () => {
  const space = withCommits([declaring([])]);
  space.git('switch', '-c', 'side');
  space.write(declaring([VIEW]).files).commit();
  space.git('switch', 'main');
  const { code, stderr } = await space.run(`can ${ANN} view --at side`);
  expect([code, stderr, (await space.json('log --since side')).codes]).toEqual([
    0,
    expect.stringContaining('may never have been applied'),
    ['UnknownRef'],
  ]);
});

it('never connects to the cluster that an old commit names', async () => {
  const { url, requests } = await listen(() => ({ status: 500, body: {} }));
  const kubeconfig = {
    'current-context': 'old',
    contexts: [{ name: 'old', context: { cluster: 'c', user: 'u' } }],
    clusters: [{ name: 'c', cluster: { server: url } }],
    users: [{ name: 'u', user: { token: 't' } }],
  };
  const space = withCommits([
    {
      files: {
        'rbac.yaml': 'provider: {type: kubernetes, context: old}',
        'p.yaml': yaml(policy('p', 'user:ann', 'edit:namespace:shop')),
      },
    },
    { files: { 'rbac.yaml': 'model: kubernetes' } },
  ]).write({ '.kube/config': kubeconfig });
  const { json } = await space.json('can user:ann get:pods namespace:shop --at HEAD~1', {
    env: { KUBECONFIG: space.path('.kube/config') },
  });
  expect([json.allowed, json.known, requests]).toEqual([false, false, []]);
});
