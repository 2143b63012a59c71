import { expect, it } from 'vitest';
import { workspace } from '../support/cli.mjs';
import { bind, OWNERS, repository, ROOT_ADMIN, yaml } from '../support/documents.mjs';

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
  expect(await lint(...rule)).toEqual(['InvalidPattern']);
});

it.each([
  ['*:env:sandbox-*', 'InvalidPattern'],
  ['developer:environment', 'InvalidPattern'],
  ['*:planet:*', 'NoPolicies'],
])('under manage, where only a slip is an error, %s gives %s', async (pattern, code) => {
  expect(await lint('ryvn', 'grant', pattern, 'manage')).toEqual([code]);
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
