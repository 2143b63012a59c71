import { expect, it } from 'vitest';
import { ANN, OWNERS, policy } from '../support/documents.mjs';
import { served } from '../support/http.mjs';

it.each([
  ['is accepted', (reply) => reply],
  ['loses its reply', () => 'drop'],
])('reports a write as unconfirmed when it %s and no read succeeds after it', async (_, deliver) => {
  const space = await served([OWNERS, policy('view', ANN, 'viewer:org')], undefined, {
    async intercept({ method }, forward) {
      if (method === 'POST') return deliver(await forward());
      return space.posts().length > 0 ? { status: 503 } : forward();
    },
  });
  const { code, json } = await space.json('apply --yes');
  expect([code, json.changes, space.posts().length]).toMatchObject([4, [{ member: ANN, outcome: 'unconfirmed' }], 1]);
});
