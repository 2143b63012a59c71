import { describe, expect, it } from 'vitest';
import { ANN, bind, BOB, CY, OWNERS, policy, repository, ROOT_ADMIN, ROOT_USER, team } from '../support/documents.mjs';
import { onBranch } from '../support/git.mjs';
import { violations } from '../support/schemas.mjs';
import { PAST, role } from '../support/steps.mjs';

const until = (expires) => ({ expires });

it.each([
  [[until('2027/1/31')], '2027-01-31'],
  [[until('2027-01-31 17:00+02')], '2027-01-31T15:00:00Z'],
  [[until('2027-01-31'), until('2027-03-01')], '2027-03-01'],
  [[until('2027-01-31'), {}], undefined],
])('an addition shows when its last policy expires, case %#', async (terms, expires) => {
  const space = repository([OWNERS, ...terms.map((term, index) => policy(`p${index}`, ANN, 'viewer:org', term))]);
  expect((await space.json('plan')).json.changes[0].expires).toBe(expires);
  expect((await space.run('plan')).stdout.includes(`until ${expires}`)).toBe(expires !== undefined);
});

it('a removal by expiry says so', async () => {
  const space = repository(
    [OWNERS, policy('p', ANN, 'viewer:org', PAST)],
    [ROOT_ADMIN, bind([ANN, BOB], 'viewer:org')],
  );
  expect((await space.json('plan')).json.changes.map(({ expired }) => expired)).toEqual(['2020-01-01', undefined]);
  expect((await space.run('plan')).stdout).toMatch(/- viewer:org +expired 2020-01-01/);
});

it('where teams are expanded, a grant ends with the seat that leads to it', async () => {
  const documents = [
    ...[team('in', [CY]), team('out', []), policy('p', 'team:out', 'cluster-admin:cluster', until('2028-01-01'))],
    policy('nest', 'team:in', 'member:team:out', until('2027-06-01')),
    policy('short', [ANN, BOB], 'member:team:in', until('2027-01-31')),
    policy('long', BOB, 'member:team:out'),
  ];
  const { json } = await repository(documents, [], { config: { model: 'kubernetes' } }).json('plan');
  expect(json.changes.map(({ expires }) => expires)).toEqual(['2027-01-31', '2028-01-01', '2027-06-01']);
});

describe('with --base', () => {
  const temporary = (more, name = 'temp') => policy(name, ANN, 'admin:org', more);
  const TERM = until('2027-01-31');

  it.each([
    ['dropped', TERM, [temporary()], 1],
    ['moved later', TERM, [temporary(until('2027-02-01'))], 1],
    ['renewed', PAST, [temporary(TERM)], 1],
    ['outlasted by another policy', TERM, [temporary(TERM), temporary({}, 'other')], 1],
    ['dropped under a new name', TERM, [temporary({}, 'other')], 1],
    ['outlasted through a team', TERM, [team('a', [ANN]), policy('a', 'team:a', 'admin:org')], 1],
    ['outlasted through a role', TERM, [role('some', ['deploy']), policy('a', ANN, 'some:org')], 1],
    [
      'moved to a seat that ends as early',
      TERM,
      [team('a', []), policy('a', 'team:a', 'admin:org'), policy('seat', ANN, 'member:team:a', TERM)],
      0,
    ],
    ['moved earlier', TERM, [temporary(until('2027-01-01'))], 0],
    ['left as it is', TERM, [temporary(TERM, 'other')], 0],
    ['set for the first time', {}, [temporary(TERM)], 0],
  ])('an expiry that is %s', async (_, before, documents, risks) => {
    const space = onBranch(repository([OWNERS, temporary(before)], [bind([ROOT_USER, ANN], 'admin:org')])).declare(
      OWNERS,
      ...documents,
    );
    for (const flags of ['', ' --offline']) {
      const { json } = await space.json(`plan --base main${flags}`);
      const expected = Array(risks).fill({ kind: 'expiry', details: [`${ANN} holds admin:org`] });
      expect([json.risks, violations('plan', json)]).toMatchObject([expected, []]);
    }
  });

  it('an expiry that is dropped from a role which a higher one hides for now', async () => {
    const documents = (more) => [OWNERS, temporary(TERM), policy('lower', ANN, 'editor:org', more)];
    const space = onBranch(repository(documents(TERM), undefined, { config: { model: 'policy2' } })).declare(
      ...documents(),
    );
    expect((await space.json('plan --base main')).json.risks).toMatchObject([{ details: [`${ANN} holds editor:org`] }]);
  });
});

it('a saved plan for a temporary grant does not apply a permanent one', async () => {
  const space = repository([OWNERS, policy('p', ANN, 'admin:org', until('2027-01-31'))]);
  await space.run('plan --out plan.json');
  expect((await space.declare(OWNERS, policy('p', ANN, 'admin:org')).json('apply plan.json')).refused).toEqual([
    'StalePlan',
  ]);
});
