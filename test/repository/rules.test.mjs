import { expect, it } from 'vitest';
import { workspace } from '../support/cli.mjs';
import { ANN, bind, OWNERS, policy, repository, ROOT_ADMIN, ROOT_USER, yaml } from '../support/documents.mjs';
import { onBranch } from '../support/git.mjs';

const lint = async (model, key, pattern, list = 'ignore') =>
  (await workspace({ 'rbac.yaml': yaml({ model, [list]: [{ [key]: pattern }] }) }).json('lint')).codes;
const cases = (model, key, ...patterns) => patterns.map((pattern) => [model, key, pattern]);

it.each([
  ...cases('ryvn', 'member', 'service-account:break-glass', 'group:*', 'dana@*', 'user:', 'service-user:${BOT}'),
  ...cases('ryvn', 'grant', '*:env:sandbox-*', 'viewer:env:*', 'admin:organisation', '*:org:*', 'viewer:service:a:*'),
  ...cases('ryvn', 'grant', 'billing_admin:service:*', 'viewer:team:web', 'viewer:service:'),
  ...cases('github', 'grant', 'owner:org', '*:repository:*', 'sandbox-*'),
  ...cases('postgres', 'grant', '*:tbl:public.*'),
  ...cases('kubernetes', 'grant', '*:ns:kube-*', 'edit:project:shop', 'system:basic-user', 'view:namespaces:*'),
])('%s: the %s %s can match nothing', async (...rule) => {
  expect(await lint(...rule)).toContain('InvalidPattern');
});

it.each([
  ['*:env:sandbox-*', 'InvalidPattern'],
  ['developer:environment', 'InvalidPattern'],
  ['*:planet:*', 'NoPolicies'],
])('under manage, where only a slip is an error, %s gives %s', async (pattern, code) => {
  expect((await lint('ryvn', 'grant', pattern, 'manage')).at(-1)).toBe(code);
});

it.each([
  ...cases('ryvn', 'member', '*', '*@example.com', 'service-*', '*:bot', 'User: Dana@*', 'robot*:old', 'team:a'),
  ...cases(
    'ryvn',
    'grant',
    '*',
    '*:sandbox-*',
    '*:qa',
    'auditor:org',
    'auditor:*',
    '*:*:qa',
    '*:planet*:mars',
    'member:team:*',
  ),
  ...cases('github', 'grant', 'maintainer:team:*', 'security*:repo:*', 'admin*', '*:org'),
  ...cases('postgres', 'grant', '*:table:a:b.c', '*:public.*'),
  ...cases('kubernetes', 'member', 'user:system:*', 'team:system:masters'),
  ...cases(
    'kubernetes',
    'grant',
    'system:*',
    'system:controller:*',
    '*:controller:*',
    'a:b:c:cluster',
    'a:b:namespace:c',
    '*:kube-system',
  ),
])('%s: the %s %s may match', async (...rule) => {
  expect(await lint(...rule)).toEqual(['NoPolicies']);
});

it('lets a rule name what the model does not know, with a star', async () => {
  const config = { ignore: [{ member: 'robot*:old' }] };
  const { json } = await repository([OWNERS], [ROOT_ADMIN, bind('robot:old', 'viewer:org')], { config }).json('plan');
  expect(json).toMatchObject({ diagnostics: [], changes: [], summary: { ignored: 1 } });
});

it('revokes nothing while a rule names a member that no policy could', async () => {
  const config = { ignore: [{ member: 'user:glass' }] };
  const space = repository([OWNERS], [ROOT_ADMIN, bind('service-user:glass', 'viewer:org')], { config });
  const [linted, planned] = [await space.json('lint'), await space.json('plan')];
  expect([linted.code, linted.codes, planned.code, planned.codes]).toEqual([
    0,
    ['InvalidPattern'],
    1,
    ['InvalidPattern'],
  ]);
});

const verdict = async (space, line) => {
  const { code, json } = await space.json(line);
  return [code, ...json.diagnostics.filter((found) => found.code !== 'ExpiredPolicy').map((found) => found.severity)];
};

it.each([
  [{ member: 'group:old' }, bind('group:old', 'viewer:org'), [1, 'error']],
  [{ grant: 'viewer:database:x' }, bind(ANN, 'viewer:database:x'), [1, 'error']],
  [{ member: 'user:legacy' }, bind('user:legacy', 'viewer:org'), [0, 'warning']],
])('plans with %j, which matches a live binding', async (rule, live, linted) => {
  const space = onBranch(
    repository([OWNERS], [ROOT_ADMIN, live, bind(ANN, 'viewer:org')], { config: { ignore: [rule] } }),
  );
  const planned = await space.json('plan --base main');
  expect([planned.code, planned.codes, planned.changes]).toEqual([0, [], [`remove ${ANN} viewer:org`]]);
  expect(await verdict(space, 'lint')).toEqual(linted);
  expect(await verdict(space, 'plan --base main --offline')).toEqual([0, 'warning']);
});

it('stops only lint, plan and a full apply for a rule that matches nothing', async () => {
  const old = policy('old', ANN, 'viewer:org', { expires: '2020-01-01' });
  const config = { ignore: [{ member: 'service-account:glass' }] };
  const space = repository([OWNERS, old], [ROOT_ADMIN, bind(ANN, 'viewer:org')], { config });
  for (const line of ['lint', 'plan', 'apply --yes']) expect(await verdict(space, line)).toEqual([1, 'error']);
  expect(await verdict(space, 'apply --yes --only expired')).toEqual([0, 'warning']);
  expect(space.live()).toEqual([`${ROOT_USER} admin:org`]);
  for (const line of ['snapshot', 'import', 'compile', `access ${ANN}`])
    expect([line, (await space.run(line)).code]).toEqual([line, 0]);
});

it.each(['*:enviroment:x', 'developer:environment'])('refuses the near miss %s everywhere', async (grant) => {
  const space = repository([OWNERS], [ROOT_ADMIN], { config: { ignore: [{ grant }] } });
  expect(await verdict(space, 'apply --yes --only expired')).toEqual([1, 'error']);
});
