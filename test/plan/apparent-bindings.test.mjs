import { expect, it } from 'vitest';
import { ANN, bind, OWNERS, policy, repository, ROOT_ADMIN, team } from '../support/documents.mjs';

const GRANT = 'viewer:service:api';

it('grants outright what a member only seems to hold through a team, when the team loses it', async () => {
  const masked = { by: [{ member: 'team:a', grant: GRANT }], hides: [], inherited: true };
  const live = [ROOT_ADMIN, bind('team:a', GRANT), bind(ANN, 'member:team:a'), bind(ANN, GRANT, { masked })];
  const changes = async (...members) =>
    (await repository([OWNERS, team('a', [ANN]), policy('view', members, GRANT)], live).json('plan')).changes;
  expect(await changes(ANN, 'team:a')).toEqual([]);
  expect(await changes(ANN)).toEqual([`remove team:a ${GRANT}`, `add ${ANN} ${GRANT}`]);
});

it('does not take a locked seat that passes nothing on for the seat that a Team gives', async () => {
  const live = [ROOT_ADMIN, bind(ANN, 'member:team:a', { locked: 'manages the team', inherit: false })];
  expect((await repository([OWNERS, team('a', [ANN])], live).json('plan')).changes).toEqual([
    `add ${ANN} member:team:a`,
  ]);
});
