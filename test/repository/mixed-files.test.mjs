import { expect, it } from 'vitest';
import { ANN, bind, document, OWNERS, policy, repository, ROOT_ADMIN, yaml } from '../support/documents.mjs';
import { onBranch } from '../support/git.mjs';

it("revokes when a change deletes the only policy from a file of another tool's documents", async () => {
  const service = document('Service', 'api', { image: 'api' });
  const space = repository([OWNERS], [ROOT_ADMIN, bind(ANN, 'viewer:org')]);
  onBranch(space.write({ 'policies/api.yaml': yaml(service, policy('api', ANN, 'viewer:org')) }));
  const result = await space.write({ 'policies/api.yaml': yaml(service) }).json('plan --base main');
  expect([result.codes, result.changes]).toEqual([[], [`remove ${ANN} viewer:org`]]);
});
