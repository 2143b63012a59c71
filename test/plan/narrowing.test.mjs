import { describe, expect, it } from 'vitest';
import {
  ANN,
  bind,
  BOB,
  document,
  OWNERS,
  policy,
  repository,
  ROOT_ADMIN,
  ROOT_USER,
  snapshot,
  team,
} from '../support/documents.mjs';

const PAST = { expires: '2020-01-01' };

const ranked = (documents, ...live) =>
  repository([policy('owners', ROOT_USER, 'owner:org'), ...documents], [bind(ROOT_USER, 'owner:org'), ...live], {
    config: { model: 'rivano' },
  });

describe('--only expired', () => {
  it('defines no Role and no Team', async () => {
    const roles = [{ name: 'support', permissions: ['view'] }];
    const documents = [
      OWNERS,
      team('new', []),
      document('Role', 'auditor', { permissions: ['view'] }),
      document('Role', 'support', { permissions: ['view', 'deploy'] }),
      policy('old', ANN, 'viewer:org', PAST),
    ];
    const space = repository(documents, [ROOT_ADMIN, bind(ANN, 'viewer:org')], { facts: { teams: [], roles } });
    expect((await space.json('plan')).json.definitions).toHaveLength(3);
    const { code, json } = await space.json('apply --yes --only expired');
    expect([code, json.definitions]).toEqual([0, []]);
    expect(JSON.parse(space.read('live.json'))).toEqual(snapshot([ROOT_ADMIN], { teams: [], roles }));
  });

  it('raises nobody', async () => {
    const space = ranked([policy('leads', ANN, 'admin:org')], bind(ANN, 'member:org'));
    expect((await space.json('plan')).changes).toEqual([`change ${ANN} admin:org`]);
    expect((await space.json('plan --only expired')).changes).toEqual([]);
  });

  it('lowers a role that has expired, and no other', async () => {
    const space = ranked(
      [policy('staff', [ANN, BOB], 'member:org'), policy('cover', ANN, 'admin:org', PAST)],
      bind([ANN, BOB], 'admin:org'),
    );
    expect((await space.json('plan --only expired')).changes).toEqual([`change ${ANN} member:org`]);
  });

  it('takes from a member only the grant that has expired', async () => {
    const space = repository(
      [OWNERS, policy('old', ANN, 'viewer:org', PAST)],
      [ROOT_ADMIN, bind(ANN, ['viewer:org', 'operator:org'])],
    );
    expect((await space.json('plan --only expired')).changes).toEqual([`remove ${ANN} viewer:org`]);
  });
});

it('--no-prune raises, and lowers nobody', async () => {
  const space = ranked(
    [policy('staff', ANN, 'member:org'), policy('leads', BOB, 'admin:org')],
    bind(ANN, 'admin:org'),
    bind(BOB, 'member:org'),
  );
  expect((await space.json('plan --no-prune')).changes).toEqual([`change ${BOB} admin:org`]);
});
