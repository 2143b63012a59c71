import { expect, it } from 'vitest';
import { ANN, bind, BOB, CY, policy, repository, ROOT_USER, team } from '../support/documents.mjs';

const [ADMIN, VIEW] = ['cluster-admin:cluster', 'view:namespace:api'];
const seat = (member, expires) => policy('cover', member, 'member:team:dev', { expires });

const cluster = (documents, live = []) =>
  repository(
    [policy('owners', ROOT_USER, ADMIN), team('dev', [ANN]), policy('view', 'team:dev', VIEW), ...documents],
    [bind(ROOT_USER, ADMIN), ...live],
    {
      config: { model: 'kubernetes' },
      facts: { resources: ['namespace:api'], roles: [{ name: 'view', rules: [{ action: 'get:pods' }] }] },
    },
  );

it.each([
  ['a person', BOB, []],
  ['a team', 'team:guests', [team('guests', [BOB])]],
])('grants nothing through the expired seat of %s, where teams stand for their members', async (_, member, more) => {
  async function viewers(expires) {
    const { json } = await cluster([seat(member, expires), ...more]).json('compile');
    return json.bindings.filter(({ grant }) => grant === VIEW).map((binding) => binding.member);
  }
  expect([await viewers('2030-01-01'), await viewers('2020-01-01')]).toEqual([[ANN, BOB], [ANN]]);
});

it('revokes what an expired seat gave, under --only expired', async () => {
  const space = cluster([seat(BOB, '2020-01-01')], [bind([ANN, BOB, CY], VIEW)]);
  expect((await space.json('plan --only expired')).changes).toEqual([`remove ${BOB} ${VIEW}`]);
});
