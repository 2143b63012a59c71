import { expect, it } from 'vitest';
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
  team,
} from '../support/documents.mjs';
import { violations } from '../support/schemas.mjs';

const lineOf = (space, text) =>
  space
    .read('policies/main.yaml')
    .split('\n')
    .findIndex((line) => line.endsWith(text)) + 1;
const listed = async (space, line, ...keys) =>
  (await space.json(line)).json.bindings.map((binding) => [binding.grant, ...keys.map((key) => binding[key])]);

it('lists a binding that adds nothing, with the line that names the member', async () => {
  const space = repository([OWNERS, policy('p', [BOB, ANN], ['viewer:org', 'viewer:service:api'])]);
  const [memberLine, org, api] = [ANN, 'viewer:org', 'viewer:service:api'].map((text) => lineOf(space, text));
  const { json } = await space.json(`access ${ANN}`);
  expect(violations('access', json)).toEqual([]);
  expect(json.access).toMatchObject([
    { resource: 'org', permissions: ['view'], reasons: [{ sources: [{ line: org }] }] },
  ]);
  expect(json.bindings).toMatchObject([
    { grant: 'viewer:org', resources: ['org'], sources: [{ line: org, memberLine }] },
    { grant: 'viewer:service:api', resources: [], addsNothing: true, sources: [{ line: api, memberLine }] },
  ]);
  expect((await space.run(`access ${ANN}`)).stdout.match(/viewer:\S+|yaml:\d+|adds nothing/g)).toEqual([
    'viewer:org',
    `yaml:${memberLine}`,
    'viewer:service:api',
    `yaml:${memberLine}`,
    'adds nothing',
  ]);
});

it('lists seats, also in a team that holds nothing, and those of teams', async () => {
  const space = repository([OWNERS, team('in', [ANN]), team('out', ['team:in'])]);
  expect((await space.json(`access ${ANN}`)).json).toMatchObject({
    access: [],
    bindings: [
      { member: ANN, grant: 'member:team:in', seat: true, sources: [{ memberLine: lineOf(space, ANN) }] },
      { member: 'team:in', grant: 'member:team:out', seat: true, teams: ['team:in'] },
    ],
  });
});

it('marks what is pending, suspended or locked, and never says that an unknown role adds nothing', async () => {
  const live = [
    ROOT_ADMIN,
    bind(ANN, ['admin:service:api', 'member:team:a'], { state: 'pending' }),
    bind(ANN, 'wizard:org', { locked: 'sso' }),
    bind(['team:a', BOB], 'viewer:org'),
  ];
  const space = repository([OWNERS], live, { facts: { suspended: [BOB] } });
  expect(await listed(space, `access ${ANN} --remote`, 'state', 'locked', 'addsNothing')).toEqual([
    ['admin:service:api', 'pending', undefined, undefined],
    ['member:team:a', 'pending', undefined, undefined],
    ['wizard:org', undefined, 'sso', undefined],
    ['viewer:org', 'pending', undefined, undefined],
  ]);
  expect(await listed(space, `access ${BOB} --remote`, 'state')).toEqual([['viewer:org', 'suspended']]);
  expect((await space.run(`access ${BOB} --remote`)).stdout).toMatch(/has no access[^]*viewer:org \(live\): suspended/);
});

it('does not mark a team as pending that is also reached by an active seat', async () => {
  const live = [
    bind(ANN, 'member:team:a', { state: 'pending' }),
    bind(ANN, 'member:team:b'),
    bind('team:b', 'member:team:a'),
    bind('team:a', ['viewer:org', 'member:team:b']),
  ];
  const bindings = await listed(repository([OWNERS], live), `access ${ANN} --remote`, 'member', 'state');
  expect([bindings.length, bindings.filter(([, , state]) => state)]).toEqual([5, [['member:team:a', ANN, 'pending']]]);
});

it('lists what the backend implies', async () => {
  const implied = [{ member: 'user:*', grant: 'viewer:org', reason: 'everyone reads' }];
  const space = repository([OWNERS], [ROOT_ADMIN], { facts: { implied } });
  expect(await listed(space, `access ${ANN} --remote`, 'implied')).toEqual([['viewer:org', 'everyone reads']]);
});

it('does not say that the scope which opens a gate adds nothing', async () => {
  const documents = [
    policy('owners', ROOT_USER, 'owner:org'),
    team('t', [ROOT_USER]),
    policy('s', 'team:t', 'policies.write:policy:a'),
    document('Resource', 'a', { type: 'policy', gated: true }),
  ];
  const space = repository(documents, [], { config: { model: 'rivano' } });
  expect(await listed(space, `access ${ROOT_USER}`, 'addsNothing')).toContainEqual([
    'policies.write:policy:a',
    undefined,
  ]);
});

it("cites the Team's line where the backend has no teams", async () => {
  const documents = [team('in', ['user:ann']), team('out', ['team:in']), policy('p', 'team:out', 'view:cluster')];
  const space = repository(documents, [], { config: { model: 'kubernetes' } });
  expect((await space.json('access user:ann')).json.bindings).toMatchObject([
    { sources: [{ line: lineOf(space, 'view:cluster'), memberLine: lineOf(space, 'user:ann') }] },
  ]);
});
