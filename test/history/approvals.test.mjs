import { describe, expect, it } from 'vitest';
import { approversIn, requestIn } from '../../src/history/message';
import { currentProject } from '../../src/io/forges/project';
import { ANN, document, OWNERS, policy, repository } from '../support/documents.mjs';
import { onBranch } from '../support/git.mjs';
import { day, declaring, withCommits } from '../support/history.mjs';
import { listen } from '../support/http.mjs';

const PEOPLE = [
  document('Person', 'ann', { name: 'Ann Lee', email: 'ann@example.com' }),
  document('Person', 'ada-o', { email: 'ada@example.com' }),
];
const VIEW = policy('view', ANN, 'viewer:org');
const granted = (message) => withCommits([declaring(PEOPLE), declaring([...PEOPLE, VIEW], { message })]);
const grantIn = async (space, flags = '', options) => (await space.json(`log ${ANN}${flags}`, options)).json.events[0];

it.each([
  ['Merge pull request #12 from acme/fix\n\nFix (#3)', '#12'],
  ['Fix #3 (#12)', '#12'],
  ["Merge branch 'a' into 'main'\n\nFix (#3)\n\nSee merge request acme/ops/access!12", '!12'],
  ["Merge pull request 'Fix' (#12) from a into main", '#12'],
  ['Merged in a (pull request #12)', '#12'],
  ['Merged PR 12: Fix', '#12'],
  ['Revert "Fix (#12)"', undefined],
  ['Fix #12', undefined],
])('%j names the request %s', (message, request) => {
  expect(requestIn(message)).toBe(request);
});

it.each([
  ['Fix\n\nreviewed-by: A <a@x>\r\nApproved-by: B\nSigned-off-by: C\n', ['A <a@x>', 'B']],
  ['Fix\n\nApproved-by: B\n\nSee merge request a!1', ['B']],
  ['Fix (#2)\n\n* First\n\nReviewed-by: A\n\n* Second\n', []],
  ['Approved-by: A', []],
  ['Fix\n\nApproved-by: A\n(cherry picked from commit abc)', []],
])('%j has the approvers %j', (message, approvers) => {
  expect(approversIn(message)).toEqual(approvers);
});

it.each([
  ['', 'unapproved'],
  ['Bob <bob@example.com>', undefined],
  ['A. Okafor <ADA@example.com>', 'self-approved'],
  ['ada-o', 'self-approved'],
  ['Ann Lee', 'self-approved'],
  ['Bob\nCo-authored-by: Bob <bob@example.com>', 'self-approved'],
  ['helper[bot]', 'automated'],
  ['Ann <7+ann@users.noreply.github.com>\nReviewed-by: Ada', 'self-approved'],
  ['Ann Lee\nReviewed-by: Bob', undefined],
])('a grant by Ada to Ann that %j approved is marked %s', async (approver, mark) => {
  expect((await grantIn(granted(`Grant\n\n${approver && `Approved-by: ${approver}`}`))).mark).toBe(mark);
});

it.each([
  ['Test <test@example.com>', undefined],
  ['Bob <bob@example.com>', 'self-approved'],
])('a merge is by whoever wrote the branch, so an approval by %s is marked %s', async (approver, mark) => {
  const space = withCommits([declaring([])]);
  space.git('switch', '-c', 'side');
  space
    .write(declaring([VIEW]).files)
    .git('commit', '-a', '--author=Bob <bob@example.com>', '-m', 'Grant\n\nReviewed-by: Early');
  space.git('switch', 'main');
  space.git('merge', '--no-ff', 'side', '-m', `Merge pull request #7 from bob/side\n\nApproved-by: ${approver}`);
  const event = await grantIn(space);
  expect([event.commit, event.author, event.request, event.approvers, event.mark]).toEqual([
    space.git('rev-parse', 'HEAD'),
    'Bob <bob@example.com>',
    '#7',
    [approver],
    mark,
  ]);
});

it('counts whoever merges as an author once they add something in the merge itself', async () => {
  const space = withCommits([declaring([])]);
  space.git('switch', '-c', 'side');
  space.git('commit', '--allow-empty', '--author=Bob <bob@example.com>', '-m', 'Nothing');
  space.git('switch', 'main');
  space.git('merge', '--no-ff', '--no-commit', 'side');
  space.write(declaring([VIEW]).files).commit('Merge\n\nApproved-by: Test <test@example.com>');
  expect((await grantIn(space)).mark).toBe('self-approved');
});

/** Serves these routes of a project to one token, and pages its lists. */
async function forge(kind, routes) {
  const project = kind === 'github' ? '/repos/o/r' : '/projects/o%2Fr';
  const { url } = await listen(({ path, query, headers }) => {
    if ((headers['private-token'] ?? headers.authorization?.slice(7)) !== 'secret-token')
      return { status: 401, body: { message: 'Bad credentials' } };
    const body = path.startsWith(project) ? { '': {}, ...routes }[path.slice(project.length)] : undefined;
    const [page, size] = [query.get('page'), query.get('per_page')];
    return body
      ? { body: Array.isArray(body) ? body.slice((page - 1) * size, page * size) : body }
      : { status: 404, body: { message: 'Not Found' } };
  });
  return kind === 'github'
    ? { env: { GITHUB_API_URL: url, GITHUB_REPOSITORY: 'o/r', GITHUB_TOKEN: 'secret-token' } }
    : { env: { CI_API_V4_URL: url, CI_PROJECT_ID: 'o/r', GITLAB_TOKEN: 'secret-token' } };
}

describe('--approvals on GitHub', () => {
  const review = (login, state, more) => ({
    user: { login },
    state,
    submitted_at: day(2, '09:00:00'),
    commit_id: 'head',
    ...more,
  });
  const pull = (merge_commit_sha) => ({
    number: 7,
    user: { login: 'opener' },
    merged_at: day(2),
    merge_commit_sha,
    head: { sha: 'head' },
  });

  it.each([
    ['an approval, then a comment', [review('bob', 'APPROVED'), review('bob', 'COMMENTED')], ['bob'], undefined],
    [
      'an approval, then a request for changes',
      [review('bob', 'APPROVED'), review('bob', 'CHANGES_REQUESTED')],
      [],
      'unapproved',
    ],
    ['a dismissed one', [review('bob', 'DISMISSED')], [], 'unapproved'],
    ['one after the merge', [review('bob', 'APPROVED', { submitted_at: day(3) })], [], 'unapproved'],
    [
      'one that was taken back after the merge',
      [review('bob', 'APPROVED'), review('bob', 'CHANGES_REQUESTED', { submitted_at: day(3) })],
      ['bob'],
      undefined,
    ],
    ['one from before the last push', [review('bob', 'APPROVED', { commit_id: 'earlier' })], ['bob'], 'outdated'],
    ["the receiver's", [review('Ann', 'APPROVED')], ['Ann'], 'self-approved'],
    [
      'one on the second page',
      [...Array(100).fill(review('cy', 'COMMENTED')), review('bob', 'APPROVED')],
      ['bob'],
      undefined,
    ],
  ])('reads %s', async (_, reviews, approvers, mark) => {
    const space = granted('Rebased, so it names no request');
    const options = await forge('github', {
      [`/commits/${space.ids[1]}/pulls`]: [pull(space.ids[1])],
      '/pulls/7/reviews': reviews,
    });
    const event = await grantIn(space, ' --approvals', options);
    expect([event.request, event.approvers, event.mark]).toEqual(['#7', approvers, mark]);
  });

  it.each([
    [1, ['bob', 'Cy'], undefined],
    [0, ['Cy'], 'unconfirmed'],
  ])('believes the request in a message only if it merged that commit, case %#', async (merged, approvers, mark) => {
    const space = granted('Grant (#7)\n\nApproved-by: Cy');
    const options = await forge('github', {
      '/pulls/7': pull(space.ids[merged]),
      '/pulls/7/reviews': [review('bob', 'APPROVED')],
    });
    const event = await grantIn(space, ' --approvals', options);
    expect([event.approvers, event.mark]).toEqual([approvers, mark]);
  });

  it('labels someone whom only a trailer names, and drops one who asked for changes', async () => {
    const space = granted('Grant\n\nReviewed-by: Bob <bob@example.com>\nReviewed-by: Cy');
    const routes = {
      [`/commits/${space.ids[1]}/pulls`]: [pull(space.ids[1])],
      '/pulls/7/reviews': [review('bob', 'CHANGES_REQUESTED')],
    };
    const { stdout } = await space.run(`log ${ANN} --approvals`, await forge('github', routes));
    expect(stdout).toContain('approved by Cy (only in a trailer)\n');
  });

  it.each([
    [{ GITHUB_TOKEN: 'wrong-token' }, 'ApprovalsFailed'],
    [{ GITHUB_REPOSITORY: 'o/hidden' }, 'ApprovalsFailed'],
    [{ GITHUB_TOKEN: '' }, 'MissingCredentials'],
  ])('fails with %j, and never says that nobody approved', async (change, code) => {
    const { env } = await forge('github', {});
    const result = await granted('Grant').json('log --approvals', { env: { ...env, ...change } });
    expect([result.code, result.codes, /-token/.test(result.all)]).toEqual([1, [code], false]);
  });
});

it('--approvals on GitLab takes the request that was merged into this branch, and what was approved before that', async () => {
  const space = granted('Grant');
  const request = (iid, more) => ({
    iid,
    state: 'merged',
    author: { username: 'opener' },
    merged_at: day(2),
    merge_commit_sha: null,
    ...more,
  });
  const approval = (username, approved_at) => ({ user: { username }, approved_at });
  const options = await forge('gitlab', {
    [`/repository/commits/${space.ids[1]}/merge_requests`]: [
      request(5, { state: 'opened', merged_at: null, sha: space.ids[1] }),
      request(6, { merge_commit_sha: 'on-another-branch', sha: space.ids[1] }),
      request(7, { sha: space.ids[1] }),
    ],
    '/merge_requests/7/approvals': { approved_by: [approval('opener', day(1)), approval('late', day(3))] },
  });
  expect(await grantIn(space, ' --approvals', options)).toMatchObject({
    request: '!7',
    approvers: ['opener'],
    mark: 'self-approved',
  });
});

it('finds the project from a remote on a public forge, and from no other', () => {
  const env = { GITHUB_TOKEN: 't', GITLAB_TOKEN: 't' };
  const remotes = ['git@github.com:o/r.git', 'https://me:pw@github.com/o/r/', 'ssh://git@gitlab.com:22/a/b/c.git'];
  expect(remotes.map((remote) => currentProject(env, remote).path)).toEqual([
    '/repos/o/r',
    '/repos/o/r',
    '/projects/a%2Fb%2Fc',
  ]);
  for (const remote of ['https://github.com.example.org/o/r', '/srv/git/r', ''])
    expect(() => currentProject(env, remote)).toThrow('no remote');
});

it('an audit event names the request that was applied, but not for drift', async () => {
  const space = onBranch(repository([OWNERS, policy('old', ANN, 'operator:org')]));
  space.declare(OWNERS, policy('old', ANN, 'operator:org'), VIEW).commit('Grant (#7)');
  await space.run('apply --yes --base main --audit-log audit.jsonl');
  const settled = space.lines('audit.jsonl').filter(({ kind }) => kind === 'MembershipChanged');
  expect(Object.fromEntries(settled.map(({ grant, request = null }) => [grant, request]))).toEqual({
    'viewer:org': '#7',
    'operator:org': null,
  });
});
