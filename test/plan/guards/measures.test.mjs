import { describe, expect, it } from 'vitest';
import {
  ANN,
  bind,
  document,
  OWNERS,
  policy,
  repository,
  ROOT_ADMIN,
  ROOT_USER,
  team,
  users,
} from '../../support/documents.mjs';
import { role } from '../../support/steps.mjs';

describe('MassRemoval', () => {
  it.each([
    [8, ['MassRemoval']],
    [5, []],
  ])('counts %i people who lose their last binding, where a team holds many', async (leaving, refused) => {
    const grants = users(40).map((_, index) => `viewer:service:s${index}`);
    const documents = [OWNERS, team('a', users(10, 't')), policy('p', 'team:a', grants)];
    const live = [
      ROOT_ADMIN,
      bind(users(10, 't'), 'member:team:a'),
      bind('team:a', grants),
      bind(users(leaving), 'viewer:org'),
    ];
    const result = await repository(documents, live).json('plan');
    expect([result.refused, result.stdout.includes('8 of 19 people')]).toEqual([refused, leaving === 8]);
  });

  it.each([
    ['loses something', [role('base', ['view'])], ['MassRemoval']],
    ['gains something', [role('base', ['view', 'deploy', 'operate'])], []],
    ['says the same in other words', [role('base', ['deploy'], { includes: ['viewer'] })], []],
  ])('counts each holder of a role that includes one which %s', async (_, edited, refused) => {
    const roles = [
      { name: 'base', permissions: ['view', 'deploy'] },
      { name: 'crew', includes: ['base'] },
    ];
    const documents = [
      OWNERS,
      ...edited,
      document('Role', 'crew', { includes: ['base'] }),
      policy('p', users(8), 'crew:org'),
    ];
    expect(
      (await repository(documents, [ROOT_ADMIN, bind(users(8), 'crew:org')], { facts: { roles } }).json('plan'))
        .refused,
    ).toEqual(refused);
  });
});

describe("a route to all of an admin's power", () => {
  const ALL = ['view', 'configure', 'deploy', 'operate', 'manage-access', 'manage-billing'];
  const config = { guards: { maxNewAdmins: 0 } };

  it.each([
    [
      'a role that includes it',
      [document('Role', 'boss', { includes: ['admin'] }), policy('p', ANN, 'boss:org')],
      true,
    ],
    ['a role that equals it', [role('boss', ALL), policy('p', ANN, 'boss:org')], true],
    ['roles that add up to it', [role('boss', ALL.slice(1)), policy('p', ANN, ['boss:org', 'viewer:org'])], true],
    ['a team', [team('a', [ANN]), policy('p', 'team:a', 'admin:org')], true],
    ['an invitation', [policy('p', ANN, 'admin:org')], true, { invites: true }],
    ['not a role that lacks one permission', [role('boss', ALL.slice(1)), policy('p', ANN, 'boss:org')], false],
    ['not admin of every service', [policy('p', ANN, 'admin:service:*')], false],
  ])('is %s', async (_, documents, admin, facts) => {
    const space = repository([OWNERS, ...documents], undefined, { config, facts });
    const result = await space.json('plan');
    expect([result.refused, result.json.impact[0].flags?.includes('new-admin') ?? false]).toEqual([
      admin ? ['TooManyNewAdmins'] : [],
      admin,
    ]);
    expect((await space.run('plan --allow new-admins')).code).toBe(0);
  });

  it('is a role that can be assumed, which the last-admin guard does not count', async () => {
    const documents = [policy('root', [ROOT_USER, 'team:dba'], 'superuser:cluster'), team('dba', [ANN])];
    const { json } = await repository(documents, [bind([ROOT_USER, 'team:dba'], 'superuser:cluster')], {
      config: { model: 'postgres' },
    }).json('plan');
    expect([json.changes[0].flags, json.admins]).toEqual([['new-admin'], { before: 1, after: 1 }]);
  });

  it('is not limited unless maxNewAdmins is set, and then up to it', async () => {
    const code = async (guards) =>
      (await repository([OWNERS, policy('p', users(4), 'admin:org')], undefined, { config: { guards } }).run('plan'))
        .code;
    expect([await code({}), await code({ maxNewAdmins: 4 }), await code({ maxNewAdmins: 3 })]).toEqual([0, 0, 3]);
  });
});
