import { expect, it } from 'vitest';
import { ANN, document, policy, repository } from '../support/documents.mjs';

const holding = (model, spec, grant) => {
  const space = repository([document('Role', 'custom', spec), policy('p', ANN, grant)], [], { config: { model } });
  return async (question) => (await space.run(`can ${ANN} ${question}`)).code === 0;
};

it.each(['organization:**', '**:read', 'organization:credential:*'])(
  'cycloid gives one answer for a bare name and its path, under the action %s',
  async (action) => {
    const can = holding('cycloid', { rules: [{ action, resources: ['*-staging'] }] }, 'custom:org');
    const resources = [
      'db-staging',
      'organization:acme:credential:db-staging',
      'db',
      'organization:acme:credential:db',
    ];
    const answers = await Promise.all(resources.map((resource) => can(`organization:credential:read ${resource}`)));
    expect(answers).toEqual([true, true, false, false]);
  },
);

it.each([
  ['custom:org', 'org', true],
  ['custom:project:shop', 'project:shop', false],
])('byteor gives billing only on the organisation: %s on %s is %s', async (grant, resource, allowed) => {
  expect(await holding('byteor', { permissions: ['ManageBilling'] }, grant)(`ManageBilling ${resource}`)).toBe(allowed);
});
