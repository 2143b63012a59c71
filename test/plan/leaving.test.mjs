import { expect, it } from 'vitest';
import {
  ANN,
  bind,
  BOB,
  OWNERS,
  policy,
  repository,
  ROOT_ADMIN,
  ROOT_USER,
  team,
  yaml,
} from '../support/documents.mjs';

const MODEL = {
  name: 'forge',
  admin: ['admin:org'],
  memberKinds: { user: { format: 'email' } },
  types: { repo: {} },
  permissions: ['read', 'admin'],
  teams: { needMembership: true },
  roles: { member: { on: ['org'] }, read: { permissions: ['read'] }, admin: { permissions: ['*'] } },
};
const SSO = team('sso', [], { external: true });
const start = (documents, live, config) =>
  repository([OWNERS, SSO, ...documents], [ROOT_ADMIN, bind([ANN, BOB], ['member:org', 'read:repo:old']), ...live], {
    config: { model: 'model.yaml', ...config },
  }).write({ 'model.yaml': yaml(MODEL) });
const others = (space) => space.live().filter((line) => !line.startsWith(ROOT_USER));

it('takes external, locked and ignored bindings along, and grants again what needs no membership', async () => {
  const live = [
    bind(ANN, ['member:team:sso', 'read:repo:sandbox', 'read:repo:docs']),
    bind(ANN, 'admin:repo:api', { locked: 'custom' }),
  ];
  const space = start([policy('p', ANN, ['read:repo:docs', 'read:repo:new'])], live, {
    ignore: [{ grant: '*:sandbox' }],
  });
  const { code, json } = await space.json('apply --yes');
  expect([code, others(space), json.summary]).toMatchObject([
    0,
    [`${ANN} read:repo:docs`, `${ANN} read:repo:new`],
    { add: 2, remove: 7, ignored: 0 },
  ]);
});

it.each([
  ['an ignore rule that names them', [], { ignore: [{ member: ANN, grant: 'member:team:*' }] }],
  ['a wanted seat', [team('a', [ANN])], { ignore: [{ grant: 'admin:org', member: 'user:a*' }] }],
])('is stopped by %s, for that one removal alone', async (_, documents, config) => {
  const space = start(documents, [bind(ANN, 'member:team:a')], config);
  const result = await space.json('apply --yes');
  expect([result.code, result.codes, others(space)]).toEqual([
    4,
    ['CascadeConflict'],
    [`${ANN} member:org`, `${ANN} member:team:a`],
  ]);
});
