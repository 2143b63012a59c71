import { expect, it } from 'vitest';
import {
  ANN,
  bind,
  CY,
  OWNERS,
  policy,
  repository,
  ROOT_ADMIN,
  ROOT_USER,
  team,
  users,
} from '../../support/documents.mjs';

const VIEW = policy('view', CY, 'viewer:org');

it('refuses SelfLockout for a caller who is an admin through a team that only the backend can list', async () => {
  const space = repository([OWNERS, team('sso', [], { external: true })], [ROOT_ADMIN, bind('team:sso', 'admin:org')], {
    facts: { caller: ANN, callerTeams: ['team:sso'], unlistedTeams: ['team:sso'] },
  });
  expect((await space.json('plan')).refused).toEqual(['SelfLockout']);
});

it.each([
  [['team:masters'], []],
  [['team:others'], ['OnlySystemAdmin']],
])('leaving only a built-in team of admins, for a caller in %j, refuses %j', async (callerTeams, refused) => {
  const live = [ROOT_ADMIN, bind('team:masters', 'admin:org', { locked: 'built in' })];
  const facts = { builtinAdmins: ['team:masters'], unlistedTeams: ['team:masters'], caller: ANN, callerTeams };
  expect((await repository([VIEW], live, { facts }).json('plan')).refused).toEqual(refused);
});

it('lets a change pass where the built-in admin was the only one already', async () => {
  const space = repository([VIEW], [bind(ROOT_USER, 'admin:org', { locked: 'built in' })], {
    facts: { builtinAdmins: [ROOT_USER], caller: CY },
  });
  const result = await space.json('plan');
  expect([result.code, result.changes]).toEqual([0, [`add ${CY} viewer:org`]]);
});

it.each([
  ['mass-removal', ['SelfLockout']],
  ['self-lockout', ['MassRemoval']],
  ['mass-removal,self-lockout', []],
])('--allow %s lifts no other guard', async (allowed, refused) => {
  const space = repository([OWNERS], [bind([ROOT_USER, ANN], 'admin:org'), bind(users(9), 'viewer:org')], {
    facts: { caller: ANN },
  });
  expect((await space.json(`plan --allow ${allowed}`)).refused).toEqual(refused);
});
