import { describe, expect, it } from 'vitest';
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
  users,
} from '../support/documents.mjs';
import { served } from '../support/http.mjs';
import { violations } from '../support/schemas.mjs';
import { outcomes, PAST, rejecting, role } from '../support/steps.mjs';

const adding = (grant) => (step) => step.action === 'add' && step.grant === grant;

describe('a revoke whose replacement failed', () => {
  it.each([
    ['developer:environment:qa', 'developer:environment:*', 'held'],
    ['developer:environment:*', 'developer:environment:qa', 'held'],
    ['operator:service:api', 'viewer:org', 'held'],
    ['developer:environment:qa', 'developer:environment:production', 'applied'],
    ['billing_admin:org', 'viewer:org', 'applied'],
  ])('of %s by %s is %s', async (old, fresh, outcome) => {
    const space = await served([OWNERS, policy('p', ANN, fresh)], [ROOT_ADMIN, bind([ANN, BOB], old)], {
      intercept: rejecting(adding(fresh)),
    });
    const result = await space.json('apply --yes');
    expect([result.code, outcomes(result)]).toEqual([
      4,
      { [`add ${ANN} ${fresh}`]: 'failed', [`remove ${ANN} ${old}`]: outcome, [`remove ${BOB} ${old}`]: 'applied' },
    ]);
    expect(result.json.remaining.map(({ grant, kind }) => [grant, kind])).toEqual(
      outcome === 'held' ? [[old, 'unrevoked']] : [],
    );
  });

  it.each([
    ['another grant gives the same', [policy('q', ANN, 'operator:org')]],
    ['it has expired', [policy('q', ANN, 'viewer:service:api', PAST)]],
  ])('goes all the same when %s', async (_, documents) => {
    const space = await served(
      [OWNERS, policy('p', ANN, 'viewer:org'), ...documents],
      [ROOT_ADMIN, bind(ANN, 'viewer:service:api')],
      {
        intercept: rejecting(adding('viewer:org')),
      },
    );
    expect(outcomes(await space.json('apply --yes'))[`remove ${ANN} viewer:service:api`]).toBe('applied');
  });

  it.each([
    [ANN, 'applied'],
    ['team:a', 'held'],
  ])("of a team, when the replacement was %s's, is %s", async (member, outcome) => {
    const live = [ROOT_ADMIN, bind([ANN, BOB], 'member:team:a'), bind('team:a', 'viewer:service:api')];
    const space = await served([OWNERS, team('a', [ANN, BOB]), policy('p', member, 'viewer:org')], live, {
      intercept: rejecting(adding('viewer:org')),
    });
    expect(outcomes(await space.json('apply --yes'))['remove team:a viewer:service:api']).toBe(outcome);
  });

  it('waits where two rules have only a part in common', async () => {
    const rules = (action) => ({ rules: [{ action }] });
    const admin = 'organization-admin:org';
    const documents = [
      policy('root', ROOT_USER, admin),
      team('a', [ANN]),
      policy('p', 'team:a', 'projects:org'),
      document('Role', 'projects', rules('organization:project:*')),
    ];
    const live = [bind(ROOT_USER, admin), bind(ANN, ['member:team:a', 'organization-member:org'])];
    const space = await served(documents, live, {
      config: { model: 'cycloid' },
      intercept: rejecting(adding('projects:org')),
    });
    expect(outcomes(await space.json('apply --yes'))[`remove ${ANN} organization-member:org`]).toBe('held');
  });

  it('is foretold where the read shows that the replacement cannot be made', async () => {
    const space = repository([OWNERS, policy('p', ANN, 'viewer:org')], [ROOT_ADMIN, bind(ANN, 'viewer:service:api')], {
      facts: { unwritable: [{ resource: 'org', reason: 'frozen' }] },
    });
    const { json } = await space.json('plan');
    expect([json.changes[1].held, json.impact, violations('plan', json)]).toEqual([
      expect.stringContaining('view on service:api'),
      [],
      [],
    ]);
    expect((await space.run('plan')).stdout).toContain('Apply will skip 1 and hold 1 of these steps.');
  });
});

describe('an edit that narrows a role', () => {
  const start = (documents, picks) =>
    served([OWNERS, role('crew', ['view']), ...documents], [ROOT_ADMIN, bind(ANN, 'crew:org')], {
      facts: { roles: [{ name: 'crew', permissions: ['view', 'deploy'] }] },
      intercept: rejecting(picks),
    });

  it.each([
    ['developer:org', 'held'],
    ['operator:org', 'applied'],
  ])('when %s could not be given to its holder, is %s', async (grant, outcome) => {
    const space = await start([policy('p', ANN, ['crew:org', grant])], adding(grant));
    const result = await space.json('apply --yes');
    expect([outcomes(result)['update crew'], result.json.remaining]).toMatchObject([
      outcome,
      outcome === 'held' ? [{ member: ANN, reason: expect.stringContaining('still gives deploy') }] : [],
    ]);
  });

  it('that fails keeps the wider role from a new holder, and lets the rest go on', async () => {
    const space = await start(
      [policy('p', [ANN, BOB], 'crew:org'), policy('q', CY, 'viewer:org')],
      ({ kind }) => kind === 'Role',
    );
    expect(outcomes(await space.json('apply --yes'))).toEqual({
      'update crew': 'failed',
      [`add ${BOB} crew:org`]: 'held',
      [`add ${CY} viewer:org`]: 'applied',
    });
  });

  it('is named where --no-prune skips it, and nobody gets the role, directly, by a seat or through another', async () => {
    const documents = [
      ...[OWNERS, role('crew', ['view']), role('lead', ['operate'], { includes: ['crew'] }), team('a', [BOB])],
      ...[policy('p', [ANN, 'team:a'], 'crew:org'), policy('q', CY, ['lead:org', 'viewer:org'])],
    ];
    const space = repository(documents, [ROOT_ADMIN, bind('team:a', 'crew:org')], {
      facts: { roles: [{ name: 'crew', permissions: ['view', 'deploy'] }] },
    });
    const result = await space.json('apply --yes --no-prune');
    expect([result.code, result.codes, outcomes(result)]).toEqual([
      4,
      ['RoleEditSkipped'],
      {
        'create lead': 'applied',
        [`add ${ANN} crew:org`]: 'held',
        [`add ${BOB} member:team:a`]: 'held',
        [`add ${CY} lead:org`]: 'held',
        [`add ${CY} viewer:org`]: 'applied',
      },
    ]);
  });
});

it('finds the step at fault when the backend does not name it', async () => {
  const space = await served([OWNERS], [ROOT_ADMIN, bind(users(40), 'viewer:org')], {
    intercept: rejecting(({ member }) => member === user('u17'), { named: false }),
  });
  const { code } = await space.run('apply --yes --allow mass-removal');
  expect([code, space.live(), space.posts().length < 30]).toEqual([
    4,
    [`${ROOT_USER} admin:org`, `${user('u17')} viewer:org`],
    true,
  ]);
});

it('does not call a removal done when its binding was locked while apply was asking', async () => {
  const space = repository([OWNERS], [ROOT_ADMIN, bind(ANN, 'viewer:org')]);
  const ask = async () => (
    space.write({ 'live.json': snapshot([ROOT_ADMIN, bind(ANN, 'viewer:org', { locked: 'sso' })]) }),
    'yes'
  );
  const { code, json } = await space.json('apply', { ask });
  expect([code, json.remaining]).toMatchObject([4, [{ member: ANN, grant: 'viewer:org' }]]);
});

it('has logged a write by the time that the backend gets it', async () => {
  const intercept = async ({ method }, forward) => {
    const reply = await forward();
    if (method === 'POST') child.kill('SIGKILL');
    return method === 'POST' ? child.done.then(() => reply) : reply;
  };
  const space = await served([OWNERS], [ROOT_ADMIN, bind(ANN, 'viewer:org')], { intercept });
  const child = space.start('apply --yes --audit-log audit.jsonl');
  await child.done;
  expect([space.live().length, space.lines('audit.jsonl')]).toMatchObject([
    1,
    [{ kind: 'ChangeAttempted', action: 'remove', member: ANN }],
  ]);
});

describe('a seat that could not be removed', () => {
  const start = (grant) =>
    served([OWNERS, team('a', [BOB]), policy('p', 'team:a', grant)], [ROOT_ADMIN, bind([ANN, BOB], 'member:team:a')], {
      intercept: rejecting(({ action }) => action === 'remove'),
    });

  it('keeps its team from being made admin', async () => {
    expect(outcomes(await (await start('admin:org')).json('apply --yes'))['add team:a admin:org']).toBe('held');
  });

  it('is named with what it gives by now', async () => {
    const { json } = await (await start('developer:org')).json('apply --yes');
    expect(json.remaining).toMatchObject([{ member: ANN, reason: expect.stringContaining('developer:org') }]);
  });
});

it.each([
  [400, undefined],
  [413, undefined],
  [403, 0],
])('goes on past a %i that is about one change', async (status, index) => {
  const intercept = ({ body }, forward) =>
    body?.changes[0].member === ANN ? { status, body: { error: 'no', index } } : forward();
  const space = await served([OWNERS, policy('p', ANN, 'viewer:org')], [ROOT_ADMIN, bind(BOB, 'admin:org')], {
    intercept,
  });
  expect([(await space.run('apply --yes')).code, space.live()]).toEqual([4, [`${ROOT_USER} admin:org`]]);
});

it('names what a departing member was given while apply was asking', async () => {
  const space = repository([OWNERS], [ROOT_ADMIN, bind(ANN, 'viewer:org')]);
  const ask = async () => (
    space.write({ 'live.json': snapshot([ROOT_ADMIN, bind(ANN, ['viewer:org', 'admin:org'])]) }),
    'yes'
  );
  expect((await space.json('apply', { ask })).json.remaining).toMatchObject([{ member: ANN, grant: 'admin:org' }]);
});
