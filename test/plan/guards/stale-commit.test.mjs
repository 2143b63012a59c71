import { expect, it } from 'vitest';
import { ANN, BOB, CY, document, OWNERS, policy, repository, team, yaml } from '../../support/documents.mjs';
import { onBranch } from '../../support/git.mjs';

const FILES = {
  'policies/team.yaml': yaml(team('a', [ANN, BOB])),
  'policies/role.yaml': yaml(document('Role', 'support', { permissions: ['view', 'deploy'] })),
};

/** Applies from a branch, after main has moved on by the given edit. */
async function applyBehind(edit) {
  const space = onBranch(repository([OWNERS, policy('support', 'team:a', 'support:org')]).write(FILES));
  space.git('switch', 'main');
  space.write(edit(space)).commit();
  space.git('switch', 'change');
  const result = await space.json('apply --yes --tip main');
  return [result.code, result.refused, space.live().length];
}

it.each([
  ['a Team', () => ({ 'policies/team.yaml': yaml(team('a', [ANN])) })],
  ['a Role', () => ({ 'policies/role.yaml': yaml(document('Role', 'support', { permissions: ['view'] })) })],
  [
    'an AccessTest',
    () => ({
      'policies/test.yaml': yaml(document('AccessTest', 'rules', { expect: [{ member: BOB, cannot: 'deploy' }] })),
    }),
  ],
  ['rbac.yaml', (space) => ({ 'rbac.yaml': space.read('rbac.yaml') + yaml({ ignore: [{ member: CY }] }) })],
])('--tip sees a change to %s', async (_, edit) => {
  expect(await applyBehind(edit)).toEqual([3, ['StaleCommit'], 1]);
});

it('--tip passes over comments', async () => {
  const commented = (space) =>
    Object.fromEntries(['rbac.yaml', ...Object.keys(FILES)].map((name) => [name, `# A note\n${space.read(name)}`]));
  expect(await applyBehind(commented)).toEqual([0, [], 4]);
});
