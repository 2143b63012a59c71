import { expect, it } from 'vitest';
import { ANN, bind, document, OWNERS, policy, repository, ROOT_ADMIN, ROOT_USER, team } from '../support/documents.mjs';

it('leaves alone the seats of a team whose members cannot be listed', async () => {
  const live = [ROOT_ADMIN, bind(ANN, ['member:team:hidden', 'member:team:open'])];
  const result = await repository([OWNERS], live, { facts: { unlistedTeams: ['team:hidden'] } }).json('plan');
  expect([result.changes, result.json.summary.ignored]).toEqual([[`remove ${ANN} member:team:open`], 1]);
});

it('leaves alone a kind of member that the model does not know', async () => {
  const result = await repository([OWNERS], [ROOT_ADMIN, bind('robot:ann', 'viewer:org')]).json('plan');
  expect([result.changes, result.json.leftAlone]).toEqual([[], { unknown: 1 }]);
});

it('does not create an external team', async () => {
  const space = repository([OWNERS, team('ours', []), team('theirs', [], { external: true })], undefined, {
    facts: { teams: [] },
  });
  expect((await space.json('plan')).json.definitions).toMatchObject([{ kind: 'Team', name: 'ours' }]);
});

it('does not change a locked role', async () => {
  const roles = [{ name: 'support', permissions: ['view'], locked: 'built in' }];
  const space = repository([OWNERS, document('Role', 'support', { permissions: ['view', 'deploy'] })], undefined, {
    facts: { roles },
  });
  const result = await space.json('plan');
  expect([result.code, result.codes]).toEqual([1, expect.arrayContaining(['LockedRole'])]);
});

it('fails a plan whose addition would replace a locked role', async () => {
  const space = repository(
    [policy('owners', ROOT_USER, 'owner:org'), policy('leads', ANN, 'admin:org')],
    [bind(ROOT_USER, 'owner:org'), bind(ANN, 'member:org', { locked: 'by sso' })],
    { config: { model: 'rivano' } },
  );
  const result = await space.json('plan');
  expect([result.code, result.codes]).toEqual([1, expect.arrayContaining(['LockedBinding'])]);
});

it('passes over what a pattern cannot be given, but not a role that it cannot lower', async () => {
  async function plan(...live) {
    const members = [bind('user:root', 'admin:org'), bind('user:ann', 'member:org')];
    const space = repository(
      [policy('owners', 'user:root', 'admin:org'), policy('staff', 'user:ann', ['member:org', 'read:repo:*'])],
      [...members, ...live],
      {
        config: { model: 'github' },
        facts: { resources: ['repo:api'], unwritable: [{ resource: 'repo:api', reason: 'it is archived' }] },
      },
    );
    const { code, codes } = await space.json('plan');
    return [code, codes.includes('LockedBinding')];
  }
  expect([await plan(), await plan(bind('user:ann', 'write:repo:api'))]).toEqual([
    [0, false],
    [1, true],
  ]);
});

it('passes on what the backend could not read', async () => {
  const space = repository([OWNERS], undefined, { facts: { warnings: ['invitations are hidden'] } });
  expect((await space.json('plan')).codes).toContain('PartialView');
});

it('makes the revokes beside a locked role', async () => {
  const roles = [{ name: 'support', permissions: ['view'], locked: 'built in' }];
  const space = repository(
    [OWNERS, document('Role', 'support', { permissions: ['view', 'deploy'] })],
    [bind(ROOT_USER, 'admin:org'), bind(ANN, 'viewer:org')],
    { facts: { roles } },
  );
  expect([(await space.run('apply --yes')).code, space.live()]).toEqual([4, [`${ROOT_USER} admin:org`]]);
});
