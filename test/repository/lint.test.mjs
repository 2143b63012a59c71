import { symlinkSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { workspace } from '../support/cli.mjs';
import { ANN, BOB, document, OWNERS, pairs, policy, repository, ROOT_USER, team, yaml } from '../support/documents.mjs';
import { violations } from '../support/schemas.mjs';

const withFile = (content, config) =>
  repository([OWNERS], undefined, { config }).write({
    'policies/x.yaml': typeof content === 'string' ? content : yaml(...[content].flat()),
  });
const granting = (grant) => policy('x', ANN, grant);
const naming = (member) => policy('x', member, 'viewer:org');
const FLAT = `name: x\nmembers: [${ANN}]\ngrants: [viewer:org]\n`;

describe('errors stop lint, plan and apply', () => {
  it.each([
    ['SyntaxError', 'kind: [AccessPolicy\n'],
    ['SyntaxError', 'spec:\n\tmembers: []\n'],
    ['SyntaxError', `${FLAT}<<<<<<< HEAD\n`],
    ['SyntaxError', 'a: *nowhere\n'],
    ['SyntaxError', 'a: &a [*a]\n'],
    ['UnknownKind', { ...naming(ANN), kind: 'AccesPolicy' }],
    ['UnknownKind', { ...naming(ANN), kind: 'Permissions' }],
    ['UnknownKind', document('team', 'x', {})],
    ['UnknownKind', document('Access_Test', 'x', {})],
    ['UnknownKind', document('Test', 'x', { expect: [{ member: ANN, cannot: 'view' }] })],
    ['InvisibleCharacter', `${FLAT}# note\u2028expires: 2020-01-01\n`],
    ['MissingKind', { ...naming(ANN), kind: undefined }],
    ['MissingKind', { policies: [{ name: 'x', members: [ANN], grants: ['viewer:org'] }] }],
    ['MissingKind', { kind: 'List', items: [team('x', [])] }],
    ['UnknownKey', { ...naming(ANN), kind: undefined, Kind: 'AccessPolicy' }],
    ['UnknownKey', FLAT.replace('grants', 'grant')],
    ['UnknownKey', `${FLAT}expire: 2020-01-01\n`],
    ['UnknownKey', `${FLAT}__proto__: {a: b}\n`],
    ['UnknownKey', team('x', [], { maintainers: [ANN] })],
    ['DuplicateKey', `${FLAT}grants: [admin:org]\n`],
    ['MissingKey', `name: x\nmembers: [${ANN}]\n`],
    ['InvalidValue', `name: x\nmembers: ${ANN}\ngrants: [viewer:org]\n`],
    ['InvalidValue', `${FLAT}expires:\n`],
    ['InvalidValue', policy('x', ANN, 'viewer:org', { description: 'x'.repeat(257) })],
    ['EmptyList', naming([])],
    ['EmptyList', 'name: x\nmembers:\ngrants: [viewer:org]\n'],
    ['InvalidName', policy('Not_Valid', ANN, 'viewer:org')],
    ['InvalidName', policy('x'.repeat(64), ANN, 'viewer:org')],
    ['DuplicateName', policy('owners', ANN, 'viewer:org')],
    ['InvalidMember', naming('ann@example.com')],
    ['InvalidMember', naming('user:ann')],
    ['InvalidMember', naming(`${ANN}, ${BOB}`)],
    ['InvalidMember', naming('service-user:*')],
    ['UnknownMemberKind', naming('usr:ann@example.com')],
    ['InvisibleCharacter', naming('user:ann\u200b@example.com')],
    ['InvisibleCharacter', granting('viewer:service:api\u00a0')],
    ['InvalidGrant', granting('viewer')],
    ['InvalidGrant', granting('viewer:service')],
    ['InvalidGrant', granting('viewer:org:acme')],
    ['InvalidGrant', granting('viewer:service:a:b')],
    ['UnknownRole', granting('constructor:org')],
    ['UnknownType', granting('viewer:enviroment:qa')],
    ['RoleNotAllowed', granting('billing_admin:service:api')],
    ['InvalidPattern', granting('viewer:service:api-*')],
    ['InvalidDate', `${FLAT}expires: 03/04/2027\n`],
    ['InvalidDate', `${FLAT}expires: 2027-02-30\n`],
    ['UndeclaredTeam', naming('team:ghosts')],
    ['UndeclaredTeam', granting('member:team:ghosts')],
    ['ExternalTeam', team('x', [ANN], { external: true })],
    ['ExternalTeam', [team('x', [], { external: true }), granting('member:team:x')]],
    ['TeamCycle', [team('a', ['team:b']), team('b', ['team:a'])]],
    ['TeamCycle', [team('a', []), policy('x', 'team:a', 'member:team:a')]],
    ['GrantIgnored', naming(ANN), { ignore: [{ member: 'User: ANN@*' }] }],
    ['GrantNotManaged', naming(ANN), { manage: [{ grant: 'admin:*' }] }],
  ])('%s, case %#', async (code, content, config) => {
    const space = withFile(content, config);
    const result = await space.json('lint');
    expect([result.code, [...new Set(result.codes)]]).toEqual([1, [code]]);
    expect(result.json.diagnostics[0]).toMatchObject({
      file: 'policies/x.yaml',
      line: expect.any(Number),
      hint: expect.any(String),
    });
    expect(violations('diagnostics', result.json)).toEqual([]);
    expect([(await space.run('plan')).code, (await space.run('apply --yes')).code]).toEqual([1, 1]);
  });
});

it.each([
  ['DuplicateEntry', naming([ANN, 'user:ANN@example.com'])],
  ['RedundantGrant', granting(['viewer:service:*', 'viewer:service:api'])],
  ['RedundantGrant', [granting('viewer:service:*'), policy('y', ANN, 'viewer:service:api')]],
  ['ExpiredPolicy', `${FLAT}expires: 2026-05-31\n`],
  ['NonCanonical', granting('Viewer:Org')],
])('warns of %s, which fails only with --strict', async (code, content) => {
  const space = withFile(content);
  const result = await space.json('lint');
  expect([result.code, result.codes, (await space.run('validate --strict')).code]).toEqual([0, [code], 1]);
});

it('does not call a grant redundant when it outlasts the wildcard', async () => {
  const space = withFile([
    policy('x', ANN, 'viewer:service:*', { expires: '2030-01-01' }),
    policy('y', ANN, 'viewer:service:api'),
  ]);
  expect((await space.json('lint')).codes).toEqual([]);
});

it('shows every problem in one run, each with its excerpt and suggestion', async () => {
  const space = withFile(
    `name: x\nmembers:\n  - ann\ngrants:\n  - develper:environment:qa\nexpirse: 2030-01-01\n`,
  ).write({ 'policies/y.yaml': '[' });
  expect((await space.json('lint')).codes).toEqual(['InvalidMember', 'UnknownRole', 'UnknownKey', 'SyntaxError']);
  expect((await space.run('lint')).stdout).toContain(
    [
      'error[UnknownRole]: "develper" is not a role',
      '  --> policies/x.yaml:5:5',
      '   |',
      ' 5 |   - develper:environment:qa',
      '   |     ^^^^^^^^ did you mean "developer"?',
    ].join('\n'),
  );
});

it('tells whoever empties a list to delete the policy', async () => {
  expect((await withFile(naming([])).run('lint')).stdout).toContain('delete the policy');
});

describe('finding files', () => {
  it('skips and counts other kinds, and does not search hidden folders, node_modules or its own files', async () => {
    const space = workspace({
      'a.yml': yaml(OWNERS, document('Service', 'api', { image: 'x' }), { replicas: 2 }),
      'b.JSON': [policy('b', ANN, 'viewer:org'), policy('c', BOB, 'viewer:org')],
      '.hidden/x.yaml': '[',
      'node_modules/x.yaml': '[',
      'state.json': { formatVersion: 1, members: [ANN], bindings: [] },
    });
    expect((await space.json('lint')).json).toMatchObject({
      diagnostics: [],
      summary: { policies: 3, skipped: 2, files: 2 },
    });
  });

  it('follows globs and exclusions', async () => {
    const space = workspace({
      'rbac.yaml': yaml({ policies: ['teams/*/access', 'top.{yaml,yml}', '!**/draft-*', '!teams/old'] }),
      'top.yaml': yaml(OWNERS),
      'teams/a/access/p.yaml': yaml(naming(ANN)),
      'teams/a/access/draft-1.yaml': '[',
      'teams/a/other.yaml': '[',
      'teams/old/access/p.yaml': '[',
    });
    expect(pairs((await space.json('compile -C teams/a')).json)).toEqual([
      `${ANN} viewer:org`,
      `${ROOT_USER} admin:org`,
    ]);
  });

  it.each([
    ['PathNotFound', { 'rbac.yaml': 'policies: [polices]' }],
    ['PathNotFound', { 'rbac.yaml': 'policies: ["*.yml"]' }],
    ['SuspiciousFile', { 'p.yaml': yaml(OWNERS), 'q.yaml.txt': FLAT }],
    ['NoPolicies', { 'other.yaml': 'a: b' }],
    ['UnknownKey', { 'rbac.yaml': 'provider: {type: http, url: x, token: y}' }],
    ['InvalidValue', { 'rbac.yaml': 'guards: {minAdmins: 0}' }],
    ['InvalidValue', { 'rbac.yaml': 'ignore: [{}]' }],
    ['InvalidPattern', { 'rbac.yaml': 'ignore: [{member: break-glass}]' }],
    ['InvalidPattern', { 'rbac.yaml': 'ignore: [{grant: "*:enviroment:x"}]' }],
    ['InvalidPattern', { 'rbac.yaml': 'ignore: [{grant: "environment:*"}]' }],
    ['InvalidPattern', { 'rbac.yaml': 'ignore: [{grant: "developer:environment"}]' }],
    [
      'MissingKind',
      { 'p.json': { formatVersion: 1, policies: [{ name: 'x', members: [ANN], grants: ['viewer:org'] }] } },
    ],
    ['MissingKey', { 'rbac.yaml': 'provider: {tpye: file}' }],
    ['InvalidModel', { 'rbac.yaml': 'model: ryven' }],
  ])('stops with %s, case %#', async (code, files) => {
    const result = await workspace(files).json('lint');
    expect([result.code, result.codes]).toEqual([1, [code]]);
  });

  it('follows links inside the repository once, and refuses those that dangle or lead out', async () => {
    const space = repository([OWNERS]).write({ 'elsewhere/p.yaml': FLAT });
    symlinkSync('../elsewhere', space.path('policies/one'));
    symlinkSync('../elsewhere/p.yaml', space.path('policies/two.yaml'));
    symlinkSync('.', space.path('policies/loop'));
    expect((await space.json('lint')).json).toMatchObject({ diagnostics: [], summary: { policies: 2 } });
    symlinkSync('nowhere', space.path('policies/dangling.yaml'));
    symlinkSync(workspace({ 'secret.yaml': 'a: [' }).path('secret.yaml'), space.path('policies/out.yaml'));
    expect((await space.json('lint')).codes).toEqual(['UnreadableFile', 'OutsideRepository']);
  });

  it('reports on named files only, with the teams of the rest', async () => {
    const space = withFile(naming('team:crew')).write({
      'policies/t.yaml': yaml(team('crew', [ANN])),
      'policies/bad.yaml': '[',
    });
    expect([(await space.run('lint policies/x.yaml')).code, (await space.run('lint policies/bad.yaml')).code]).toEqual([
      0, 1,
    ]);
    expect((await space.json('lint policies/none.yaml')).codes).toEqual(['PathNotFound']);
  });

  it('only warns of an undeclared team without rbac.yaml', async () => {
    const result = await workspace({ 'p.yaml': yaml(OWNERS, naming('team:ghosts')) }).json('lint');
    expect([result.code, result.codes]).toEqual([0, ['UndeclaredTeam']]);
  });
});
