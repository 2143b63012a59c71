import { expect, it } from 'vitest';
import { bind, BOB, OWNERS, policy, repository, ROOT_ADMIN, ROOT_USER, users } from '../../support/documents.mjs';
import { onBranch } from '../../support/git.mjs';

it.each([
  ['lowering', 'admin:org', 'member:org', ['MassRemoval']],
  ['raising', 'member:org', 'admin:org', []],
])('%s the roles of most people, from %s to %s, refuses %j', async (_, from, to, refused) => {
  const space = repository(
    [policy('owners', ROOT_USER, 'owner:org'), policy('staff', users(8), to)],
    [bind(ROOT_USER, 'owner:org'), bind(users(8), from)],
    { config: { model: 'rivano' } },
  );
  const result = await space.json('plan');
  expect([result.json.summary, result.refused]).toMatchObject([{ change: 8, remove: 0 }, refused]);
});

it('counts the grant of a team whose members cannot be listed', async () => {
  const unlistedTeams = [...'abcdefgh'].map((name) => `team:${name}`);
  const space = repository([OWNERS], [ROOT_ADMIN, bind(unlistedTeams, 'viewer:org')], { facts: { unlistedTeams } });
  expect((await space.json('plan')).refused).toEqual(['MassRemoval']);
});

it('refuses a mass removal offline, also where the admins cannot be judged', async () => {
  const space = onBranch(
    repository([OWNERS, policy('view', users(9), 'viewer:org')], undefined, { config: { ignore: [{ member: BOB }] } }),
  );
  expect((await space.declare(OWNERS).json('plan --base main --offline')).refused).toEqual(['MassRemoval']);
});
