import { expect, it } from 'vitest';
import { ANN, bind, document, OWNERS, policy, repository, ROOT_ADMIN } from '../../support/documents.mjs';

const expecting = (expectation) => document('AccessTest', 'rules', { expect: [expectation] });
const NO_DEPLOY = { cannot: 'deploy', resource: 'environment:qa' };

it('judges a new invitation as accepted', async () => {
  const space = repository(
    [OWNERS, expecting({ member: ANN, ...NO_DEPLOY }), policy('deploy', ANN, 'developer:org')],
    undefined,
    { facts: { invites: true } },
  );
  expect((await space.json('plan')).refused).toEqual(['AccessTestFailed']);
});

it('refuses a Role that is widened past a test, though no binding changes', async () => {
  const role = document('Role', 'support', { permissions: ['view', 'deploy'] });
  const space = repository(
    [OWNERS, role, expecting({ member: ANN, ...NO_DEPLOY }), policy('support', ANN, 'support:org')],
    [ROOT_ADMIN, bind(ANN, 'support:org')],
    { facts: { roles: [{ name: 'support', permissions: ['view'] }] } },
  );
  const result = await space.json('plan');
  expect([result.changes, result.refused]).toEqual([[], ['AccessTestFailed']]);
});

it.each([
  ['developer:environment:qa', []],
  ['viewer:service:api', ['AccessTestFailed']],
])('excuses a failure by the expiry of %s only if that caused it', async (expired, refused) => {
  const space = repository(
    [
      OWNERS,
      expecting({ member: ANN, can: 'deploy', resource: 'environment:qa' }),
      policy('old', ANN, expired, { expires: '2020-01-01' }),
    ],
    [ROOT_ADMIN, bind(ANN, ['developer:environment:qa', 'viewer:service:api'])],
  );
  expect((await space.json('plan')).refused).toEqual(refused);
});
