import { expect, it } from 'vitest';
import { ANN, policy, repository, team } from '../support/documents.mjs';

it.each([
  ['member:team:a', []],
  ['member:team:b', ['LastAdminProtection']],
])('lint of an empty team of admins, with %s ignored, refuses %j', async (grant, refused) => {
  const space = repository([policy('owners', 'team:a', 'admin:org'), team('a', [])], undefined, {
    config: { ignore: [{ grant }] },
  });
  expect((await space.json('lint')).refused).toEqual(refused);
});

it.each([
  ['OnlyServiceAdmins', policy('owners', 'service-user:bot', 'admin:org')],
  ['AllAdminsExpire', policy('owners', ANN, 'admin:org', { expires: '2030-01-01' })],
])('lint warns of %s', async (code, owners) => {
  const result = await repository([owners]).json('lint');
  expect([result.code, result.codes]).toEqual([0, [code]]);
});
