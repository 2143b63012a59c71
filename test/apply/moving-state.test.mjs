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
} from '../support/documents.mjs';

/** Answers the prompt with yes, once someone else has made their edit. */
const meanwhile = (edit) => ({ ask: async () => (edit(), 'yes') });

it('is incomplete when a change no longer fits the live state', async () => {
  const owner = bind(ROOT_USER, 'owner:org');
  const space = repository(
    [policy('owners', ROOT_USER, 'owner:org'), policy('staff', ANN, 'member:org')],
    [owner, bind(ANN, 'admin:org')],
    { config: { model: 'rivano' } },
  );
  const { code, json } = await space.json(
    'apply',
    meanwhile(() => space.write({ 'live.json': snapshot([owner, bind(ANN, 'owner:org')]) })),
  );
  expect([code, json.changes]).toMatchObject([4, [{ member: ANN, outcome: 'skipped' }]]);
});

it('writes no definition that its plan did not list', async () => {
  const facts = (...permissions) => ({ roles: [{ name: 'support', permissions }] });
  const space = repository(
    [OWNERS, document('Role', 'support', { permissions: ['view', 'deploy'] }), policy('view', ANN, 'viewer:org')],
    undefined,
    { facts: facts('view', 'deploy') },
  );
  await space.run(
    'apply',
    meanwhile(() => space.write({ 'live.json': snapshot([ROOT_ADMIN], facts('view')) })),
  );
  expect(JSON.parse(space.read('live.json')).roles).toEqual(facts('view').roles);
  expect(space.live()).toContain(`${ANN} viewer:org`);
});
