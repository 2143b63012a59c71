import { expect, it } from 'vitest';
import {
  ANN,
  bind,
  BOB,
  CY,
  OWNERS,
  policy,
  repository,
  ROOT_ADMIN,
  ROOT_USER,
  team,
} from '../../support/documents.mjs';

const TEAM_ADMIN = policy('owners', 'team:a', 'admin:org');
const EXTERNAL = team('a', [], { external: true });
const HELD = bind('team:a', 'admin:org');

/** Plans the removal of the one direct admin, and tells how many admins would be left and what refuses. */
async function withoutRoot(documents, live, options) {
  const result = await repository(documents, [ROOT_ADMIN, ...live], options).json('plan');
  return [result.json.admins.after, result.refused];
}
const NONE = [0, ['LastAdminProtection']];
const ONE = [1, []];

it.each(['pending', 'suspended'])('counts no seat of someone whose place in the organisation is %s', async (state) => {
  const documents = [TEAM_ADMIN, team('a', [ANN]), policy('view', ANN, 'viewer:org')];
  const live = (more) => [HELD, bind(ANN, 'member:team:a'), bind(ANN, 'viewer:org', more)];
  expect([await withoutRoot(documents, live({ state })), await withoutRoot(documents, live())]).toEqual([NONE, ONE]);
});

it.each([
  ['is pending', { state: 'pending' }],
  ['passes nothing on', { inherit: false }],
])('counts nobody through a seat that %s, be it their own or that of their team', async (_, seat) => {
  const documents = [TEAM_ADMIN, EXTERNAL, team('b', [BOB])];
  const inner = [HELD, bind(BOB, 'member:team:b')];
  expect([
    await withoutRoot(documents, [...inner, bind(ANN, 'member:team:a', seat)]),
    await withoutRoot(documents, [...inner, bind('team:b', 'member:team:a', seat)]),
    await withoutRoot(documents, [...inner, bind('team:b', 'member:team:a')]),
  ]).toEqual([NONE, NONE, ONE]);
});

it('counts nobody through a team whose own admin grant is suspended', async () => {
  const live = [bind('team:a', 'admin:org', { state: 'suspended' }), bind(ANN, 'member:team:a')];
  expect(await withoutRoot([TEAM_ADMIN, team('a', [ANN])], live)).toEqual(NONE);
});

it.each([
  ['an account that is gone from the directory', ANN, { members: [ROOT_USER, CY] }],
  ['a kind of member that the model does not know', 'robot:ann', {}],
])('does not count the binding of %s', async (_, member, facts) => {
  const live = [bind(member, 'admin:org', { locked: 'by sso' })];
  expect(await withoutRoot([policy('view', CY, 'viewer:org')], live, { facts })).toEqual(NONE);
});

it('makes no admin of an addition that the backend cannot take', async () => {
  const facts = { unwritable: [{ member: ANN, reason: 'kept by the identity provider' }] };
  const space = repository([policy('owners', [ROOT_USER, ANN], 'admin:org')], undefined, { facts });
  const { json } = await space.json('plan');
  expect([json.changes, json.admins]).toMatchObject([
    [{ member: ANN, blocked: expect.any(String) }],
    { before: 1, after: 1 },
  ]);

  const handover = await space.declare(policy('owners', ANN, 'admin:org')).json('apply --yes');
  expect([handover.refused, space.live()]).toEqual([['LastAdminProtection'], [`${ROOT_USER} admin:org`]]);
});

it('guards the last admin on live state, also where the model has a built-in one', async () => {
  const space = repository([policy('make', ANN, 'createdb:cluster')], [bind(ROOT_USER, 'superuser:cluster')], {
    config: { model: 'postgres' },
  });
  expect((await space.json('plan')).refused).toEqual(['LastAdminProtection']);
});

it('counts an external group that is an admin already, where the backend has no teams', async () => {
  const admin = 'cluster-admin:cluster';
  const space = repository([policy('owners', 'team:a', admin), EXTERNAL], [bind([ROOT_USER, 'team:a'], admin)], {
    config: { model: 'kubernetes' },
  });
  const result = await space.json('plan');
  expect([result.json.admins, result.refused]).toMatchObject([{ before: 2, after: 1 }, []]);
});

it('does not warn that every admin expires when another policy keeps one for good', async () => {
  const temporary = policy('cover', ROOT_USER, 'admin:org', { expires: '2030-01-01' });
  expect((await repository([temporary]).json('plan')).codes).toContain('AllAdminsExpire');
  expect((await repository([temporary, OWNERS]).json('plan')).codes).not.toContain('AllAdminsExpire');
});
