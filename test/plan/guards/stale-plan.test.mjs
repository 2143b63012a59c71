import { expect, it } from 'vitest';
import {
  ANN,
  bind,
  document,
  OWNERS,
  policy,
  repository,
  ROOT_ADMIN,
  ROOT_USER,
  snapshot,
} from '../../support/documents.mjs';
import { served } from '../../support/http.mjs';

const role = (...permissions) => document('Role', 'support', { permissions });
const SUPPORT = policy('support', ANN, 'support:org');
const LIVE = [ROOT_ADMIN, bind(ANN, 'viewer:org')];
const FACTS = { members: [ROOT_USER, ANN], roles: [{ name: 'support', permissions: ['view'] }] };

/** A saved plan that widens a Role and gives it to someone. */
async function saved() {
  const space = repository([OWNERS, role('view', 'operate'), SUPPORT, policy('view', ANN, 'viewer:org')], LIVE, {
    facts: FACTS,
  });
  expect((await space.run('plan --out plan.json')).code).toBe(0);
  return space;
}
const moving =
  (facts, live = LIVE) =>
  (space) =>
    space.write({ 'live.json': snapshot(live, { ...FACTS, ...facts }) });

it('applies a saved plan whose live state is only written in another order', async () => {
  const space = moving({ members: [ANN, ROOT_USER] }, LIVE.toReversed())(await saved());
  expect([(await space.run('apply plan.json')).code, space.live()]).toEqual([
    0,
    expect.arrayContaining([`${ANN} support:org`]),
  ]);
});

it.each([
  [
    "the Role's body changes in the policies",
    (space) => space.declare(OWNERS, role('view', 'deploy'), SUPPORT, policy('view', ANN, 'viewer:org')),
  ],
  ["the Role's body changes in the backend", moving({ roles: [{ name: 'support', permissions: ['configure'] }] })],
  ['its receiver is suspended', moving({ suspended: [ANN] })],
  ["its receiver's binding is suspended", moving({}, [ROOT_ADMIN, bind(ANN, 'viewer:org', { state: 'suspended' })])],
  ['its receiver leaves the directory', moving({ members: [ROOT_USER] })],
])('refuses a saved plan after %s', async (_, disturb) => {
  const space = disturb(await saved());
  const before = space.read('live.json');
  const result = await space.json('apply plan.json');
  expect([result.code, result.refused, space.read('live.json')]).toEqual([3, ['StalePlan'], before]);
});

it('refuses a saved plan whose live state moves just before the first write', async () => {
  const space = await served([OWNERS, policy('view', ANN, 'viewer:org')], undefined, {
    intercept({ method }, forward) {
      if (method === 'POST' && space.posts().length === 1)
        space.write({ 'live.json': snapshot([ROOT_ADMIN], { suspended: [ANN] }) });
      return forward();
    },
  });
  await space.run('plan --out plan.json');
  const result = await space.json('apply plan.json');
  expect([result.code, result.refused, space.live()]).toEqual([3, ['StalePlan'], [`${ROOT_USER} admin:org`]]);
});
