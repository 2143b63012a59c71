import fc from 'fast-check';
import { expect, it } from 'vitest';
import { overlap } from '../../src/access/overlap';
import { segmentGlob } from '../../src/core/pattern';
import { fixture } from '../support/cli.mjs';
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
  user,
} from '../support/documents.mjs';
import { serve } from '../support/http.mjs';
import { violations } from '../support/schemas.mjs';

const where = ({ json }) => json.members.map(({ member, allowedOn }) => [member, allowedOn]);
const DEPLOYERS = [
  OWNERS,
  policy('a', ANN, ['developer:environment:qa', 'viewer:environment:prod', 'developer:service:api']),
  policy('b', BOB, 'developer:environment:*'),
  policy('c', CY, 'viewer:org'),
];

it('who-can lists those who can on any match, and says on which', async () => {
  const space = repository(DEPLOYERS);
  const result = await space.json('who-can deploy environment:*');
  expect([violations('who-can', result.json), where(result)]).toEqual([
    [],
    [
      [ANN, ['environment:qa']],
      [BOB, ['environment:*']],
      [ROOT_USER, ['environment:*']],
    ],
  ]);
  expect((await space.run('who-can deploy environment:*')).stdout).toContain(`${ANN} on environment:qa\n`);
});

it.each([
  [ANN, 2, ['environment:qa'], ['environment:*', 'environment:prod']],
  [BOB, 0, ['environment:*'], []],
  [CY, 2, [], ['environment:*']],
])('can agrees with an AccessTest for %s, and names the matches', async (member, exit, allowedOn, deniedOn) => {
  const test = document('AccessTest', 't', { expect: [{ member, can: 'deploy', resource: 'environment:*' }] });
  const space = repository([...DEPLOYERS, test]);
  const { code, json } = await space.json(`can ${member} deploy environment:*`);
  expect([code, (await space.run('test')).code, violations('can', json)]).toEqual([exit, exit, []]);
  expect(json).toMatchObject({ allowed: exit === 0, allowedOn, deniedOn });
});

it('an exception among the matches makes the answer no', async () => {
  const { code, json } = await fixture('rivano').json(`can ${user('ada')} policies:write policy:*`);
  expect([code, json]).toMatchObject([
    2,
    { reasons: [{ check: 'scope' }], allowedOn: ['policy:*'], deniedOn: ['policy:pii-filter'] },
  ]);
});

it('finds the environments under a project that is held', async () => {
  expect(where(await fixture('byteor').json('who-can ManageEnvironment environment:*'))).toContainEqual([
    user('dana'),
    expect.arrayContaining(['environment:shop/*']),
  ]);
});

it('finds namespaces in the live state, and patterns in policies that overlap the question', async () => {
  const space = repository(
    [policy('p', 'user:ann', 'cluster-admin:namespace:team-*')],
    [bind('user:bob', 'cluster-admin:namespace:web')],
    {
      config: { model: 'kubernetes' },
    },
  );
  const who = async (question) => where(await space.json(`who-can get:pods ${question}`));
  expect(await who('namespace:* --remote')).toEqual([['user:bob', ['namespace:web']]]);
  expect(await who('namespace:*')).toEqual([['user:ann', ['namespace:team-*']]]);
  expect(await who('namespace:*-prod')).toEqual([['user:ann', ['namespace:team-*-prod']]]);
  expect(await who('namespace:web-*')).toEqual([]);
});

it.each([
  ['*-staging', 'organization:acme:credential:*', ['organization:acme:credential:*-staging']],
  ['*-staging', 'organization:acme:project:*', []],
  ['organization:acme:credential:*', 'organization:acme:credential:**', ['organization:acme:credential:*']],
])('a rule on %s covers only a part of %s', async (held, asked, allowedOn) => {
  const role = document('Role', 'r', { rules: [{ action: 'organization:credential:*', resources: [held] }] });
  const space = repository([role, policy('p', ANN, 'r:org')], [], { config: { model: 'cycloid' } });
  expect((await space.json(`can ${ANN} organization:credential:read ${asked}`)).json).toMatchObject({
    allowed: false,
    allowedOn,
  });
});

it('POST /v1/check takes a pattern', async () => {
  const { call, issue } = await serve(repository([OWNERS], [ROOT_ADMIN, bind(ANN, 'developer:environment:qa')]));
  const question = { member: ANN, permission: 'deploy', resource: 'environment:*' };
  expect(await call(await issue(ROOT_USER), 'POST', '/v1/check', question)).toMatchObject({
    status: 200,
    body: { allowed: false, allowedOn: ['environment:qa'], deniedOn: ['environment:*'] },
  });
});

it('two patterns have an overlap if any text matches both, and what it matches they both do', () => {
  const pattern = fc.array(fc.constantFrom('a', 'b', ':', '*', '**'), { maxLength: 5 }).map((parts) => parts.join(''));
  const textsUpTo = (length) =>
    length === 0 ? [''] : ['', ...textsUpTo(length - 1).flatMap((text) => [...'ab:'].map((first) => first + text))];
  const texts = textsUpTo(5);
  const property = fc.property(pattern, pattern, (first, second) => {
    const both = new Set(texts.filter(segmentGlob(first, ':')).filter(segmentGlob(second, ':')));
    const shared = overlap(first, second, ':');
    if (shared === undefined) expect(both.size).toBe(0);
    else expect(texts.filter(segmentGlob(shared, ':')).filter((text) => !both.has(text))).toEqual([]);
  });
  fc.assert(property, { seed: 5, numRuns: 400 });
});
