import { describe, expect, it } from 'vitest';
import { openReader } from '../../src/providers/registry';
import {
  ANN,
  bind,
  BOB,
  CY,
  document,
  OWNERS,
  policy,
  repository,
  ROOT_ADMIN,
  ROOT_USER,
  snapshot,
  team,
  user,
} from '../support/documents.mjs';
import { violations } from '../support/schemas.mjs';

it('lists changes by member, with their lines and what stands out', async () => {
  const space = repository(
    [policy('owners', [ROOT_USER, ANN], 'admin:org')],
    [ROOT_ADMIN, bind(ANN, 'viewer:service:billing')],
  );
  const { stdout } = await space.run('plan');
  expect(stdout).toContain(
    `${ANN}\n  + admin:org               policies/main.yaml:9  new admin\n  - viewer:service:billing`,
  );
  expect(stdout).toContain('Plan: 1 to add, 0 to change, 1 to remove. 1 unchanged, 0 left alone. Admins: 1 → 2.');
  const { json } = await space.json('plan');
  expect([violations('plan', json), json.summary]).toEqual([
    [],
    { add: 1, change: 0, remove: 1, unchanged: 1, ignored: 0 },
  ]);
  expect([(await space.run('plan')).code, (await space.run('plan --detailed-exitcode')).code]).toEqual([0, 2]);
});

it('leaves alone and counts what is ignored, unmanaged, locked, unknown or external', async () => {
  const live = [
    ROOT_ADMIN,
    bind('service-user:glass', ['viewer:org', 'operator:org']),
    bind(ANN, ['viewer:blueprint:x', 'wizard:org', 'viewer:planet:mars', 'member:team:sso']),
    bind(BOB, 'viewer:org', { locked: 'by sso' }),
  ];
  const config = {
    ignore: [{ member: 'service-user:gl*', grant: 'viewer:*' }],
    manage: [{ grant: '*:org' }, { grant: '*:planet:*' }, { grant: 'member:*' }],
  };
  const result = await repository([OWNERS, team('sso', [], { external: true })], live, { config }).json('plan');
  expect(result.changes).toEqual(['remove service-user:glass operator:org']);
  expect(result.json).toMatchObject({
    summary: { ignored: 6 },
    leftAlone: { ignored: 1, unmanaged: 1, locked: 1, unknown: 2, external: 1 },
  });
  expect(result.codes).toEqual(['UnknownLiveBinding']);
});

it('folds case on both sides where the backend does, and nowhere else', async () => {
  const live = [bind('user:ROOT@Example.com', 'admin:org'), bind('service-user:Bot', 'viewer:org')];
  const { changes } = await repository([OWNERS, policy('x', 'service-user:bot', 'viewer:org')], live).json('plan');
  expect(changes).toEqual(['remove service-user:Bot viewer:org', 'add service-user:bot viewer:org']);
});

it('sees no drift in a pending binding or in what a member inherits, and removes a pending one that is unwanted', async () => {
  const documents = [OWNERS, team('in', [ANN]), team('out', ['team:in']), policy('x', BOB, 'viewer:org')];
  const live = [
    ROOT_ADMIN,
    bind(ANN, 'member:team:in'),
    bind('team:in', 'member:team:out'),
    bind([BOB, CY], 'viewer:org', { state: 'pending' }),
  ];
  expect((await repository(documents, live).json('plan')).changes).toEqual([`remove ${CY} viewer:org`]);
});

it('removes nothing with --no-prune, and only what expired with --only expired', async () => {
  const documents = [
    OWNERS,
    policy('old', [ANN, BOB], 'viewer:org', { expires: '2020-01-01' }),
    policy('new', BOB, ['viewer:org', 'operator:org']),
  ];
  const space = repository(documents, [ROOT_ADMIN, bind([ANN, BOB, CY], 'viewer:org')]);
  expect((await space.json('plan --no-prune')).changes).toEqual([`add ${BOB} operator:org`]);
  expect((await space.json('plan --only expired')).changes).toEqual([`remove ${ANN} viewer:org`]);
});

it('plans against --live without a provider', async () => {
  const space = repository([OWNERS]).write({ 'rbac.yaml': '', 'other.json': snapshot([]), 'live.json': null });
  expect((await space.json('plan --live other.json')).changes).toEqual([`add ${ROOT_USER} admin:org`]);
  expect((await space.json('plan')).codes).toEqual(['NoProvider']);
});

it('creates a new team from the one snapshot', async () => {
  const space = repository([OWNERS, team('new', [ANN]), policy('x', 'team:new', 'viewer:org')], undefined, {
    facts: { teams: [], members: [ROOT_USER, ANN] },
  });
  expect((await space.json('apply --yes')).json).toMatchObject({
    result: 'complete',
    definitions: [{ action: 'create', kind: 'Team', name: 'new' }],
  });
  expect((await space.run('plan --detailed-exitcode')).code).toBe(0);
});

it('takes no policies for a warning only when there is nothing to remove', async () => {
  const [empty, inUse] = [
    await repository([], []).write({ 'policies/main.yaml': '# none yet' }).json('plan'),
    await repository([]).json('apply --yes --allow mass-removal'),
  ];
  expect([empty.code, empty.codes, inUse.code, inUse.codes]).toEqual([0, ['NoPolicies'], 1, ['NoPolicies']]);
});

it('lets teams alone manage their own seats', async () => {
  const space = repository(
    [team('a', [ANN])],
    [bind(ROOT_USER, 'admin:org', { locked: 'sso' }), bind([ANN, BOB], 'member:team:a')],
  );
  expect((await space.json('apply --yes')).changes).toEqual([`remove ${BOB} member:team:a`]);
});

it.each([
  'plan --out live.json',
  'plan --out policies/main.yaml',
  'plan --out ./rbac.yaml',
  'apply --yes --audit-log live.json',
])('%s does not write over what it reads', async (line) => {
  const space = repository([OWNERS, policy('x', ANN, 'viewer:org')]);
  const before = space.read(line.split(' ').at(-1));
  expect([(await space.json(line)).codes, space.read(line.split(' ').at(-1))]).toEqual([['FileExists'], before]);
});

it('with --only expired, grants no role that might be wider than the one that expired', async () => {
  const [admin, member] = ['organization-admin:org', 'organization-member:org'];
  const documents = [
    policy('root', ROOT_USER, admin),
    policy('old', ANN, member, { expires: '2020-01-01' }),
    policy('new', ANN, 'big:org'),
    document('Role', 'big', { rules: [{ action: '**' }] }),
  ];
  const space = repository(documents, [bind(ROOT_USER, admin), bind(ANN, member)], { config: { model: 'cycloid' } });
  expect((await space.json('plan --only expired')).changes).toEqual([`remove ${ANN} ${member}`]);
});

it('is given a connection that cannot write', async () => {
  const reader = await openReader({ config: { type: 'file', path: 'live.json' }, root: repository([]).dir });
  expect(Object.keys(reader).sort()).toEqual(['close', 'read']);
});

describe('members and resources that the backend does not know', () => {
  const start = () =>
    repository(
      [
        OWNERS,
        policy('x', [user('anne'), user('gone')], 'viewer:org'),
        policy('y', ANN, ['viewer:service:apy', 'viewer:service:*']),
      ],
      [ROOT_ADMIN, bind(BOB, ['viewer:org', 'operator:org'])],
      { facts: { members: [ROOT_USER, ANN, BOB], resources: ['service:api'] } },
    );

  it('fail plan, one error each, at their lines', async () => {
    const { code, json } = await start().json('plan');
    const errors = json.diagnostics
      .filter(({ severity }) => severity === 'error')
      .map((found) => [found.code, found.line]);
    expect([code, errors]).toEqual([
      1,
      [
        ['UnknownMember', 15],
        ['UnknownMember', 16],
        ['UnknownResource', 27],
      ],
    ]);
    expect(json.diagnostics[0].hint).toBe(`did you mean "${ANN}"?`);
  });

  it('do not block offboarding', async () => {
    const space = start();
    expect((await space.run('apply --yes')).code).toBe(4);
    expect(space.live()).toEqual([`${ANN} viewer:service:*`, `${ROOT_USER} admin:org`]);
  });
});
