import { describe, expect, it } from 'vitest';
import {
  ANN,
  bind,
  BOB,
  CY,
  OWNERS,
  policy,
  repository,
  ROOT_ADMIN,
  ROOT_USER,
  team,
  user,
  users,
} from '../support/documents.mjs';
import { onBranch } from '../support/git.mjs';
import { served } from '../support/http.mjs';
import { outcomes, PAST, rejecting } from '../support/steps.mjs';

const GONE = user('gone');
const directory = { members: [ROOT_USER, ANN, BOB, CY] };
const held = async (space, flags = '') =>
  (await space.json(`plan${flags}`)).json.changes
    .filter((change) => change.held)
    .map(({ member, grant }) => `${member} ${grant}`);

describe('a member seems renamed', () => {
  const VIEW = 'viewer:org';
  it.each([
    [
      'one unknown and one departing member hold the same',
      [policy('p', GONE, VIEW)],
      bind(BOB, VIEW),
      [`${BOB} ${VIEW}`],
    ],
    ['not if two depart', [policy('p', GONE, VIEW)], bind([BOB, CY], VIEW), []],
    ['not if two are unknown', [policy('p', [GONE, user('lost')], VIEW)], bind(BOB, VIEW), []],
    ['not if one holds more', [policy('p', GONE, VIEW)], bind(BOB, [VIEW, 'operator:org']), []],
    ['not if the other stays', [policy('p', GONE, VIEW), policy('q', BOB, 'billing_admin:org')], bind(BOB, VIEW), []],
    ['not if it has expired', [policy('p', GONE, VIEW), policy('q', BOB, VIEW, PAST)], bind(BOB, VIEW), []],
  ])('%s', async (_, documents, live, waiting) => {
    const space = repository([OWNERS, ...documents], [ROOT_ADMIN, live], { facts: directory });
    expect(await held(space)).toEqual(waiting);
    expect([(await space.run('apply --yes')).code, space.live().filter((line) => line.endsWith(VIEW))]).toEqual([
      4,
      waiting,
    ]);
  });

  it.each([
    ['both come from this change', [BOB], 1],
    ['both are drift', [GONE], 1],
    ['one is drift, and the other from this change', [GONE, BOB], 0],
  ])('with --base, where %s', async (_, before, waiting) => {
    const space = onBranch(
      repository([OWNERS, policy('p', before, VIEW)], [ROOT_ADMIN, bind(BOB, VIEW)], { facts: directory }),
    );
    expect(await held(space.declare(OWNERS, policy('p', GONE, VIEW)), ' --base main')).toHaveLength(waiting);
  });

  it('where the backend says so, whatever the two hold, and the old name is given nothing', async () => {
    const space = repository([OWNERS, policy('p', ANN, VIEW)], [ROOT_ADMIN, bind([BOB, CY], [VIEW, 'operator:org'])], {
      facts: { renamed: [{ from: ANN, to: BOB }] },
    });
    expect([(await space.run('apply --yes')).code, space.live()]).toEqual([
      4,
      [`${BOB} ${VIEW}`, `${ROOT_USER} admin:org`],
    ]);
  });

  it('is judged once the backend has rejected every name that it does not know', async () => {
    const unknown = [GONE, user('lost')];
    const space = await served([OWNERS, policy('p', unknown, VIEW)], [ROOT_ADMIN, bind(BOB, VIEW)], {
      intercept: rejecting(({ member }) => unknown.includes(member), { code: 'UnknownMember' }),
    });
    expect(outcomes(await space.json('apply --yes'))[`remove ${BOB} ${VIEW}`]).toBe('applied');
  });

  it("does not keep an owner whose grant has expired, beside a deleted owner's account", async () => {
    const documents = [policy('owners', [ROOT_USER, GONE], 'admin:org'), policy('old', ANN, 'admin:org', PAST)];
    const space = repository(documents, [bind([ROOT_USER, ANN], 'admin:org')], { facts: directory });
    expect([(await space.run('apply --yes')).code, space.live()]).toEqual([4, [`${ROOT_USER} admin:org`]]);
  });
});

describe('a resource seems renamed', () => {
  const start = (members, live) =>
    repository([OWNERS, policy('p', members, 'viewer:service:old')], [ROOT_ADMIN, ...live], {
      facts: { ...directory, resources: ['service:new', 'service:other'] },
    });
  const NEW = 'viewer:service:new';

  it.each([
    ['it has the same holders and roles', [ANN, BOB], [bind([ANN, BOB], NEW), bind(CY, 'viewer:service:other')], 2],
    ['a deleted account is among them', [ANN, BOB, GONE], [bind([ANN, BOB], NEW)], 2],
    ['not with other holders', [ANN, BOB], [bind([ANN, CY], NEW)], 0],
    ['not with other roles', [ANN], [bind(ANN, 'operator:service:new')], 0],
    ['not if another has them too', [ANN], [bind(ANN, [NEW, 'viewer:service:other'])], 0],
  ])('%s', async (_, members, live, waiting) => expect(await held(start(members, live))).toHaveLength(waiting));

  it('and with --base, someone whom the change takes off it still goes', async () => {
    const space = onBranch(start([ANN, BOB], [bind([ANN, BOB], NEW)])).declare(
      OWNERS,
      policy('p', ANN, 'viewer:service:old'),
    );
    await space.run('apply --yes --base main');
    expect(space.live()).toEqual([`${ANN} ${NEW}`, `${ROOT_USER} admin:org`]);
  });

  it('and its many holders are no mass removal that stops the rest', async () => {
    const space = repository(
      [OWNERS, policy('p', users(9), 'viewer:service:old')],
      [ROOT_ADMIN, bind(users(9), NEW), bind(CY, 'viewer:org')],
      {
        facts: { resources: ['service:new'] },
      },
    );
    expect([(await space.run('apply --yes')).code, space.live().length]).toEqual([4, 10]);
  });
});

describe('a team seems renamed', () => {
  const named = (name) => [OWNERS, team(name, [ANN]), policy('p', `team:${name}`, 'viewer:org')];
  const start = (name) =>
    repository(named(name), [ROOT_ADMIN, bind(ANN, 'member:team:real'), bind('team:real', 'viewer:org')], {
      facts: { teams: ['real'] },
    });

  it('and is neither made again nor emptied', async () => {
    const space = start('old');
    const before = space.read('live.json');
    const result = await space.json('apply --yes');
    expect([result.code, result.codes, space.read('live.json')]).toEqual([4, ['UnknownMember'], before]);
  });

  it('unless the policies declare the other too, or --base shows that this change moves to a new team', async () => {
    expect([
      (
        await start('old')
          .declare(...named('old'), team('real', []))
          .run('apply --yes')
      ).code,
      (
        await onBranch(start('real'))
          .declare(...named('fresh'))
          .run('apply --yes --base main')
      ).code,
    ]).toEqual([0, 0]);
  });
});
