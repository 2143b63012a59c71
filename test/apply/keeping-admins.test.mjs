import { describe, expect, it } from 'vitest';
import { ANN, bind, BOB, policy, ROOT_USER, team, users, yaml } from '../support/documents.mjs';
import { served } from '../support/http.mjs';

/** Rejects any request that would give this member something. */
const rejecting =
  (member) =>
  ({ body }, forward) => {
    const index = body?.changes.findIndex((change) => change.member === member && change.action !== 'remove') ?? -1;
    return index === -1 ? forward() : { status: 422, body: { error: 'no', code: 'No', index } };
  };

// The server is started before minAdmins is set, so only apply can hold to it.
describe('with minAdmins 2, when the new admin is rejected', () => {
  async function apply(documents, live, model = 'ryvn') {
    const space = await served(documents, live, { config: { model }, intercept: rejecting(BOB) });
    space.write({ 'rbac.yaml': space.read('rbac.yaml') + yaml({ guards: { minAdmins: 2 } }) });
    return [(await space.run('apply --yes')).code, space.live().filter((line) => line.startsWith(ANN))];
  }

  it('the old one keeps the grant', async () => {
    const documents = [policy('owners', [ROOT_USER, 'team:a'], 'admin:org'), team('a', [BOB])];
    expect(await apply(documents, [bind([ROOT_USER, ANN, 'team:a'], 'admin:org')])).toEqual([4, [`${ANN} admin:org`]]);
  });

  it('the old one keeps a seat in the team of admins', async () => {
    const documents = [policy('owners', [ROOT_USER, BOB, 'team:a'], 'admin:org'), team('a', [])];
    const live = [bind([ROOT_USER, 'team:a'], 'admin:org'), bind(ANN, 'member:team:a')];
    expect(await apply(documents, live)).toEqual([4, [`${ANN} member:team:a`]]);
  });

  it('the old one is not lowered', async () => {
    const documents = [
      policy('owners', [ROOT_USER, 'team:a'], 'owner:org'),
      team('a', [BOB]),
      policy('staff', ANN, 'member:org'),
    ];
    expect(await apply(documents, [bind([ROOT_USER, ANN, 'team:a'], 'owner:org')], 'rivano')).toEqual([
      4,
      [`${ANN} owner:org`],
    ]);
  });
});

it('grants before it lowers', async () => {
  const documents = [policy('owners', ROOT_USER, 'owner:org'), policy('staff', ANN, 'member:org'), team('a', [ANN])];
  const space = await served(documents, [bind(ROOT_USER, 'owner:org'), bind(ANN, 'admin:org')], {
    config: { model: 'rivano' },
  });
  expect((await space.run('apply --yes')).code).toBe(0);
  expect(space.posts().flatMap(({ body }) => body.changes.map(({ action }) => action))).toEqual(['add', 'change']);
});

it('counts an admin whom an earlier request made', async () => {
  const space = await served([policy('owners', ANN, 'admin:org'), policy('view', users(5000), 'viewer:org')]);
  expect([(await space.run('apply --yes --allow self-lockout')).code, space.posts().length]).toEqual([0, 2]);
  expect(space.live().filter((line) => line.endsWith('admin:org'))).toEqual([`${ANN} admin:org`]);
});
