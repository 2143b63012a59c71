import { describe, expect, it } from 'vitest';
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
  users,
} from '../../support/documents.mjs';

const admin = (members, more) => policy('owners', members, 'admin:org', more);
const EXTERNAL = team('sso', [], { external: true });
const VIEW = policy('view', CY, 'viewer:org');
const ALL = '--allow mass-removal --allow self-lockout --allow only-system-admin';

describe('LastAdminProtection, when the only admin goes', () => {
  it.each([
    ['a new admin', 1, [admin(ANN)]],
    ['nobody', 0, [VIEW]],
    ['an admin of every service', 0, [policy('x', ANN, 'admin:service:*')]],
    ['one person in two spellings and a team', 1, [admin([ANN, 'user:ANN@example.com', 'team:a']), team('a', [ANN])]],
    ['an expired admin', 0, [admin(ANN, { expires: '2020-01-01' })]],
    ['a pending admin', 0, [admin(ANN)], [bind(ANN, 'admin:org', { state: 'pending' })]],
    ['a suspended admin', 0, [admin(ANN)], [bind(ANN, 'admin:org', { state: 'suspended' })]],
    ['someone who cannot sign in', 0, [admin(ANN)], [], { facts: { suspended: [ANN] } }],
    ['someone whose membership is pending', 0, [admin(ANN)], [bind(ANN, 'viewer:org', { state: 'pending' })]],
    ['someone only invited', 0, [admin(ANN)], [], { facts: { invites: true } }],
    ['someone unknown', 0, [admin(ANN)], [], { facts: { members: [ROOT_USER] } }],
    ['an empty team', 0, [admin('team:a'), team('a', [])]],
    ['a nested team', 2, [admin('team:a'), team('a', ['team:b']), team('b', [ANN, BOB])]],
    ['a team of the suspended', 0, [admin('team:a'), team('a', [ANN])], [], { facts: { suspended: [ANN] } }],
    ['an external team with a member', 1, [admin('team:sso'), EXTERNAL], [bind(ANN, 'member:team:sso')]],
    [
      'an unlisted team that is new to admin',
      0,
      [admin('team:sso'), EXTERNAL],
      [],
      { facts: { unlistedTeams: ['team:sso'] } },
    ],
    [
      'an unlisted team that is admin already',
      1,
      [admin('team:sso'), EXTERNAL],
      [bind('team:sso', 'admin:org')],
      { facts: { unlistedTeams: ['team:sso'] } },
    ],
    ['an ignored admin', 1, [VIEW], [bind(ANN, 'admin:org')], { config: { ignore: [{ member: ANN }] } }],
    ['a locked admin', 1, [VIEW], [bind(ANN, 'admin:org', { locked: 'owner' })]],
  ])('and leaves %s, counts %i', async (_, left, documents, live = [], options) => {
    const space = repository(documents, [ROOT_ADMIN, ...live], options);
    const before = space.live();
    const result = await space.json(`apply --yes ${ALL}`);
    expect(result.json.admins.after).toBe(left);
    expect([result.code, result.refused]).toEqual(left === 0 ? [3, ['LastAdminProtection']] : [0, []]);
    expect(space.live().join() === before.join()).toBe(left === 0);
  });

  it.each([
    [3, 2, []],
    [2, 1, ['LastAdminProtection']],
    [1, 1, []],
  ])('with minAdmins 2, goes from %i to %i', async (from, to, refused) => {
    const space = repository([admin(users(to))], [bind(users(from), 'admin:org')], {
      config: { guards: { minAdmins: 2 } },
    });
    expect((await space.json('plan')).refused).toEqual(refused);
  });

  it('has no override', async () => {
    expect((await repository([VIEW]).json('plan --allow last-admin-protection')).codes).toEqual(['Usage']);
  });

  it.each([
    [3, [VIEW], {}],
    [3, [VIEW], { ignore: [{ grant: '*:environment:sandbox-*' }], manage: [{ grant: '*' }] }],
    [0, [VIEW], { ignore: [{ member: 'service-user:glass-*' }] }],
    [0, [VIEW], { manage: [{ grant: 'viewer:*' }] }],
    [0, [admin('team:sso'), EXTERNAL], {}],
  ])('offline, exits %i unless an admin could be left alone, case %#', async (code, documents, config) => {
    const space = repository(documents, undefined, { config });
    expect([
      (await space.run('lint')).code,
      (await space.run('compile')).code,
      (await space.run('lint policies/main.yaml')).code,
    ]).toEqual([code, code, 0]);
  });

  it.each([
    ['OnlyServiceAdmins', [admin('service-user:bot')]],
    ['AllAdminsExpire', [admin(ANN, { expires: '2030-01-01' })]],
    [
      'AllAdminsExpire',
      [admin('team:a'), team('a', []), policy('seat', ANN, 'member:team:a', { expires: '2030-01-01' })],
    ],
    ['UnlistedAdminTeam', [OWNERS, EXTERNAL, policy('x', 'team:sso', 'admin:org')]],
  ])('warns of %s', async (code, documents) => {
    const space = repository(documents, [ROOT_ADMIN, bind('team:sso', 'admin:org')], {
      facts: { unlistedTeams: ['sso'] },
    });
    expect((await space.json('plan')).codes).toEqual([code]);
  });
});

describe('MassRemoval', () => {
  const removing = (removed, managed, config) => {
    const people = users(managed - 1);
    const kept = people.slice(removed);
    return repository(
      [OWNERS, ...(kept.length > 0 ? [policy('kept', kept, 'viewer:org')] : [])],
      [ROOT_ADMIN, bind(people, 'viewer:org')],
      { config },
    );
  };

  it.each([
    [5, 6, 0],
    [6, 24, 0],
    [6, 23, 3],
    [6, 100, 3, 5],
    [99, 100, 0, 100],
  ])('removing %i of %i exits %i', async (removed, managed, code, percent) => {
    expect((await removing(removed, managed, { guards: { maxRemovalPercent: percent } }).run('plan')).code).toBe(code);
  });

  it('prints the plan, the arithmetic and the ways out; an override is shown and lasts one run', async () => {
    const space = removing(6, 12);
    const { stdout } = await space.run('plan');
    for (const part of [
      '6 to remove',
      '6 of 12 managed bindings (50%)',
      'rbac import',
      '--no-prune',
      '--allow mass-removal',
    ])
      expect(stdout).toContain(part);
    expect((await space.json('plan --allow mass-removal')).json).toMatchObject({
      refusals: [],
      overrides: [{ code: 'MassRemoval' }],
    });
    expect((await space.run('apply --yes')).code).toBe(3);
  });

  it('refuses a trial file with one team that would empty the others', async () => {
    const space = repository(
      [OWNERS, team('trial', [ANN])],
      [ROOT_ADMIN, bind(users(3), ['member:team:a', 'member:team:b'])],
    );
    expect((await space.json('plan')).refused).toEqual(['MassRemoval']);
  });

  it("counts a team's grant once for each member", async () => {
    const live = [ROOT_ADMIN, bind(users(8), 'member:team:a'), bind('team:a', 'viewer:org')];
    expect((await repository([OWNERS, team('a', users(8))], live).json('plan')).json.refusals[0].message).toContain(
      '8 of 17',
    );
  });

  it('does not let what is left alone dilute the share', async () => {
    const live = [ROOT_ADMIN, bind(users(6), 'viewer:org'), bind(users(100, 'x'), 'viewer:org', { locked: 'sso' })];
    expect((await repository([OWNERS], live).json('plan')).refused).toEqual(['MassRemoval']);
  });
});

describe('the caller and the built-in admin', () => {
  it('refuses SelfLockout, also through a team, and lists every refusal', async () => {
    const live = [bind('team:a', 'admin:org'), bind([ANN, BOB], 'member:team:a')];
    const space = repository([admin('team:a'), team('a', [BOB])], live, { facts: { caller: 'user:Ann@example.com' } });
    expect([(await space.json('plan')).refused, (await space.run('plan --allow self-lockout')).code]).toEqual([
      ['SelfLockout'],
      0,
    ]);
    expect((await space.declare(VIEW).json('plan')).refused).toEqual(['LastAdminProtection', 'SelfLockout']);
  });

  it.each([
    [CY, ['OnlySystemAdmin']],
    [ROOT_USER, []],
  ])('leaving only the built-in admin, as %s', async (caller, refused) => {
    const live = [bind(ROOT_USER, 'admin:org', { locked: 'built in' }), bind(ANN, 'admin:org')];
    const space = repository([VIEW], live, { facts: { builtinAdmins: [ROOT_USER], caller } });
    expect([(await space.json('plan')).refused, (await space.run('plan --allow only-system-admin')).code]).toEqual([
      refused,
      0,
    ]);
  });
});
