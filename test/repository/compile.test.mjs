import { expect, it } from 'vitest';
import { workspace } from '../support/cli.mjs';
import { ANN, BOB, OWNERS, pairs, policy, repository, ROOT_USER, team, yaml } from '../support/documents.mjs';
import { violations } from '../support/schemas.mjs';

it('gives one binding for each member × grant, sorted, with every line that grants it', async () => {
  const space = repository([
    policy('b', [BOB, 'user:Ann@Example.com'], ['viewer:org', 'admin:org']),
    policy('a', ANN, 'viewer:org'),
    team('crew', [BOB]),
  ]);
  const { json } = await space.json('compile');
  expect(json.bindings.map(({ member, grant, policies }) => [member, grant, policies])).toEqual([
    [ANN, 'admin:org', ['b']],
    [ANN, 'viewer:org', ['a', 'b']],
    [BOB, 'admin:org', ['b']],
    [BOB, 'member:team:crew', ['team:crew']],
    [BOB, 'viewer:org', ['b']],
  ]);
  expect(json.bindings[1].sources.map(({ file, line }) => `${file}:${line}`)).toEqual([
    'policies/main.yaml:19',
    'policies/main.yaml:9',
  ]);
  expect(violations('snapshot', json)).toEqual([]);
});

it('reads anchors, aliases and merge keys, also across the documents of a file', async () => {
  const text = `&base\nname: a\nmembers: &crew [${ANN}]\ngrants: [admin:org]\n---\n<<: *base\nname: b\ngrants: [viewer:org]\n---\nname: 007\nmembers: *crew\ngrants: [operator:org]\n`;
  const { json } = await workspace({ 'p.yaml': text }).json('compile');
  expect(json.bindings.map(({ grant, policies }) => `${grant} ${policies}`)).toEqual([
    'admin:org a',
    'operator:org 007',
    'viewer:org b',
  ]);
});

it('keeps the case of names that the backend does not fold', async () => {
  const { json } = await repository([OWNERS, policy('x', 'service-user:Bot', 'viewer:service:My.Api_2')]).json(
    'compile',
  );
  expect(pairs(json)).toContain('service-user:Bot viewer:service:My.Api_2');
});

it.each([
  ['2027-01-31', '2027-01-31T23:59:59Z', '2027-02-01T00:00:00Z'],
  ['2027-01-31 17:00', '2027-01-31T16:59:59Z', '2027-01-31T17:00:00Z'],
  ['2027-01-31T17:00:00-05:00', '2027-01-31T21:59:59Z', '2027-01-31T22:00:00Z'],
])('expires: %s lasts through %s', async (expires, last, first) => {
  const space = workspace({ 'p.yaml': yaml(OWNERS, policy('x', ANN, 'viewer:org', { expires })) });
  const at = async (now) =>
    pairs((await space.spawn(['compile', '--format', 'json', '--now', now], { env: { TZ: 'Asia/Tokyo' } })).json);
  expect([await at(last), await at(first)]).toEqual([
    [`${ANN} viewer:org`, `${ROOT_USER} admin:org`],
    [`${ROOT_USER} admin:org`],
  ]);
});
