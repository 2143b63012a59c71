import { describe, expect, it } from 'vitest';
import { safeOrder } from '../../src/apply/order';
import { builtInModel } from '../../src/models/load';
import { toState } from '../../src/access/state/state';
import {
  ANN,
  bind,
  BOB,
  OWNERS,
  policy,
  repository,
  ROOT_ADMIN,
  ROOT_USER,
  snapshot,
  team,
} from '../support/documents.mjs';
import { served } from '../support/http.mjs';
import { violations } from '../support/schemas.mjs';

const pending = () => repository([OWNERS, policy('view', ANN, 'viewer:org')], [ROOT_ADMIN, bind(BOB, 'operator:org')]);
const DONE = [`${ANN} viewer:org`, `${ROOT_USER} admin:org`];

describe('consent', () => {
  it.each([
    [1, 'apply', {}],
    [1, 'apply', { env: { CI: 'false' } }],
    [1, 'apply', { ask: async () => '' }],
    [0, 'apply', { ask: async () => 'yes' }],
    [0, 'apply', { env: { CI: 'true' } }],
    [0, 'apply --yes', {}],
  ])('exits %i for %s, case %#', async (code, line, io) => {
    const space = pending();
    expect([(await space.run(line, io)).code, space.live().join() === DONE.join()]).toEqual([code, code === 0]);
  });

  it('does not remove what appeared while it was asking', async () => {
    const space = pending();
    const ask = async () => (
      space.write({ 'live.json': snapshot([ROOT_ADMIN, bind(BOB, ['operator:org', 'viewer:service:x'])]) }),
      'yes'
    );
    expect((await space.run('apply', { ask })).code).toBe(0);
    expect(space.live()).toEqual([DONE[0], `${BOB} viewer:service:x`, DONE[1]]);
  });
});

it('shows progress on a terminal only', async () => {
  expect((await pending().run('apply --yes', { terminal: true })).stderr).toContain('Applying: 2 of 2');
  expect((await pending().run('apply --yes')).stderr).toBe('');
});

it('appends an audit event before each change is sent, and one for its outcome', async () => {
  const space = pending().write({ 'audit.jsonl': '{"earlier":true}' });
  const { json } = await space.json('apply --yes --audit-log audit.jsonl', {
    env: { GITHUB_ACTOR: 'merger', GITHUB_SHA: 'abc' },
  });
  const [earlier, ...events] = space.lines('audit.jsonl');
  expect([earlier, violations('plan', json), events.flatMap((event) => violations('audit-event', event))]).toEqual([
    { earlier: true },
    [],
    [],
  ]);
  expect(events).toMatchObject([
    { kind: 'ChangeAttempted', actor: 'merger', outcome: 'unknown', member: ANN, commit: 'abc' },
    { kind: 'ChangeAttempted', action: 'remove', member: BOB },
    {
      kind: 'MembershipChanged',
      actor: 'merger',
      outcome: 'success',
      resource_scope: 'org',
      member: ANN,
      policies: ['view'],
      commit: 'abc',
    },
    { action: 'remove', member: BOB, grant: 'operator:org' },
  ]);
});

it('changes nothing if the audit log cannot be opened', async () => {
  const space = pending();
  const result = await space.json('apply --yes --audit-log no/such/folder.jsonl');
  expect([result.code, result.codes, space.live().length]).toEqual([1, ['WriteFailed'], 2]);
  expect(space.live()).not.toEqual(DONE);
});

it("grants first, and takes the caller's admin last", () => {
  const live = snapshot(
    [bind(ANN, ['member:team:a', 'viewer:org']), bind('team:a', 'admin:org'), bind(BOB, 'admin:org')],
    { caller: ANN },
  );
  const changes = [
    `remove ${ANN} member:team:a`,
    `remove ${ANN} viewer:org`,
    `remove ${BOB} admin:org`,
    `add ${BOB} viewer:org`,
    `add ${ROOT_USER} admin:org`,
  ]
    .map((line) => line.split(' '))
    .map(([action, member, grant]) => ({ action, member, grant }));
  expect(safeOrder(changes, toState(live, builtInModel('ryvn')))).toEqual(changes.toReversed());
});

describe('after a failed grant', () => {
  const rejecting =
    (grant) =>
    ({ body }, forward) => {
      const index = body?.changes.findIndex((change) => change.action === 'add' && change.grant === grant) ?? -1;
      return index === -1 ? forward() : { status: 422, body: { error: 'no', code: 'No', index } };
    };

  it('keeps the direct access that a seat was to replace', async () => {
    const documents = [OWNERS, team('a', [ANN]), policy('x', 'team:a', 'viewer:service:x')];
    const space = await served(documents, [ROOT_ADMIN, bind(ANN, ['viewer:service:x', 'viewer:service:y'])], {
      intercept: rejecting('member:team:a'),
    });
    expect((await space.run('apply --yes')).code).toBe(4);
    expect(space.live()).toEqual(['team:a viewer:service:x', `${ANN} viewer:service:x`, `${ROOT_USER} admin:org`]);
  });

  it('keeps a seat whose access another team was to take over, for those who move and not for those who go', async () => {
    const documents = [
      OWNERS,
      team('old', []),
      team('new', [ANN]),
      policy('x', 'team:new', 'developer:service:x'),
      policy('y', 'team:old', 'viewer:service:x'),
    ];
    const live = [ROOT_ADMIN, bind([ANN, BOB], 'member:team:old'), bind('team:old', 'viewer:service:x')];
    const space = await served(documents, live, { intercept: rejecting('developer:service:x') });
    expect([
      (await space.run('apply --yes')).code,
      space.live().filter((line) => line.endsWith('member:team:old')),
    ]).toEqual([4, [`${ANN} member:team:old`]]);
  });

  it("still takes the caller's admin, where that is allowed", async () => {
    const documents = [policy('owners', ANN, 'admin:org'), policy('x', BOB, 'viewer:service:x')];
    const space = await served(documents, [bind([ROOT_USER, ANN], 'admin:org')], {
      intercept: rejecting('viewer:service:x'),
    });
    expect((await space.run('apply --yes --allow self-lockout')).code).toBe(4);
    expect(space.live()).toEqual([`${ANN} admin:org`]);
  });
});
