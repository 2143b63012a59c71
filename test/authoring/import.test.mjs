import fc from 'fast-check';
import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { fixture } from '../support/cli.mjs';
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
  snapshot,
  team,
  users,
} from '../support/documents.mjs';

const fresh = (live, options) => repository([], live, options).write({ policies: null });
const documentsIn = (space, folder = 'policies') =>
  readdirSync(space.path(folder)).flatMap((name) =>
    parseAllDocuments(space.read(`${folder}/${name}`)).map((found) => found.toJS()),
  );
const planIsEmpty = async (space) => expect(await space.run('plan --detailed-exitcode')).toMatchObject({ code: 0 });

it('groups grants with the same members, names them, and leaves out what is left alone', async () => {
  const live = [
    ROOT_ADMIN,
    bind([ANN, BOB], ['developer:service:api', 'operator:service:api', 'member:team:web']),
    bind('team:web', 'viewer:service:*'),
    bind('team:sso', 'helper:org'),
    bind(CY, 'viewer:org', { locked: 'sso' }),
    bind(CY, 'wizard:org'),
    bind('service-user:glass', 'admin:org'),
  ];
  const facts = { unlistedTeams: ['team:sso'], roles: [{ name: 'helper', permissions: ['view'] }] };
  const space = fresh(live, { facts, config: { ignore: [{ member: 'service-user:glass' }] } });
  expect((await space.json('import')).json).toMatchObject({ diagnostics: [], summary: { bindings: 9, ignored: 3 } });
  expect(documentsIn(space)).toEqual([
    policy('org-admin', ROOT_USER, 'admin:org'),
    policy('org-helper', 'team:sso', 'helper:org'),
    { kind: 'Role', metadata: { name: 'helper' }, spec: { permissions: ['view'] } },
    policy('api-developer-operator', [ANN, BOB], ['developer:service:api', 'operator:service:api']),
    policy('every-service-viewer', 'team:web', 'viewer:service:*'),
    team('sso', undefined, { external: true }),
    team('web', [ANN, BOB]),
  ]);
  await planIsEmpty(space);
});

it('adds to the policies that are there, and overwrites nothing', async () => {
  const space = repository(
    [OWNERS, team('web', [ANN])],
    [ROOT_ADMIN, bind([ANN, BOB], 'member:team:web'), bind(CY, 'viewer:org')],
  ).write({ 'policies/org.yaml': '# mine\n' });
  expect((await space.json('import')).json.files).toEqual(['policies/org-2.yaml', 'policies/team-access.yaml']);
  await planIsEmpty(space);
  expect([(await space.json('import')).json.files, space.read('policies/org.yaml')]).toEqual([[], '# mine\n']);
});

it('writes all of it to a folder that the configuration does not read, and says so', async () => {
  const space = repository([OWNERS]);
  expect((await space.json('import --out other')).codes).toEqual(['ImportIncomplete']);
  expect(documentsIn(space, 'other')).toHaveLength(1);
});

it('writes files that the configuration reads, or says that it does not', async () => {
  const space = fresh([ROOT_ADMIN], { config: { policies: ['policies/**/*.yml', '!policies/drafts'] } });
  expect([(await space.json('import --out policies/drafts')).codes, (await space.json('import')).json.files]).toEqual([
    ['ImportIncomplete'],
    ['policies/org.yml'],
  ]);
  await planIsEmpty(space);
});

it('does not make expired access permanent', async () => {
  const space = repository(
    [OWNERS, policy('old', ANN, 'viewer:org', { expires: '2020-01-01' })],
    [ROOT_ADMIN, bind(ANN, 'viewer:org')],
  );
  expect((await space.json('import')).json).toMatchObject({ files: [], diagnostics: [{ code: 'ImportIncomplete' }] });
});

it('warns of a binding that no policy can state', async () => {
  const { json } = await fresh([ROOT_ADMIN, bind('user:not an address', 'viewer:org')]).json('import');
  expect(json.diagnostics).toMatchObject([
    { code: 'ImportIncomplete', message: expect.stringContaining('remove user:not an address') },
  ]);
});

it.each(['ryvn', 'rivano', 'policy2', 'cycloid', 'byteor', 'wiki'])(
  'of the %s example gives an empty plan',
  async (name) => {
    const space = fixture(name);
    await space.run('apply --yes');
    expect((await space.write({ policies: null }).run('import')).code).toBe(0);
    await planIsEmpty(space);
  },
);

it('gives an empty plan for any live state, with odd names too', async () => {
  const members = [...users(3), 'user:Mixed@Example.com', 'service-user:007', 'team:true', 'team:__proto__'];
  const grants = [
    'viewer:org',
    'admin:service:*',
    'viewer:service:../..',
    'viewer:service:#a',
    "viewer:service:'",
    'viewer:service:名',
    'member:team:null',
  ];
  const space = fresh([]);
  const property = fc.asyncProperty(fc.subarray(bind(members, grants), { maxLength: 12 }), async (bindings) => {
    space.write({ 'live.json': snapshot([ROOT_ADMIN, bindings]) });
    const { code, json } = await space.json('import');
    expect([code, json.diagnostics, json.files.filter((name) => !/^policies\/[a-z-]+\.yaml$/.test(name))]).toEqual([
      0,
      [],
      [],
    ]);
    await planIsEmpty(space);
    space.write({ policies: null });
  });
  await fc.assert(property, { seed: 5, numRuns: 60 });
});

const namesOf = (space, kind) =>
  documentsIn(space).flatMap((found) => (found.kind === kind ? found.metadata.name : []));

it('under manage, adopts only the roles that managed bindings use', async () => {
  const roles = [
    { name: 'ours', includes: ['base'] },
    ...['base', 'theirs', 'unused'].map((name) => ({ name, permissions: ['view'] })),
  ];
  const live = [ROOT_ADMIN, bind(ANN, ['ours:service:api', 'theirs:environment:qa'])];
  const space = fresh(live, { facts: { roles }, config: { manage: [{ grant: '*:service:*' }] } });
  expect([(await space.json('import')).codes, namesOf(space, 'Role')]).toEqual([[], ['base', 'ours']]);
  await planIsEmpty(space);
});

const BAD_ROLES = [
  { name: 'Release Manager', permissions: ['deploy'] },
  { name: 'lead', includes: ['Release Manager'] },
  { name: 'odd', permissions: ['fly'] },
  { name: 'loop', includes: ['loop'] },
];

it.each([
  ...BAD_ROLES.map(({ name }) => [`the role ${name}`, bind(ANN, `${name}:org`), { roles: BAD_ROLES }, []]),
  ['a team cycle', [...bind('team:a', 'member:team:b'), ...bind(['team:b', ANN], 'member:team:a')], {}, []],
  ['a team in itself', bind(['team:a', ANN], 'member:team:a'), {}, []],
  [
    'a cycle through a Team that is there',
    [...bind('team:a', 'member:team:b'), ...bind('team:b', 'member:team:a')],
    {},
    [team('a', []), team('b', ['team:a'])],
  ],
  ["a name like a template's", bind([ANN, 'service-user:${X}'], 'viewer:service:api'), {}, []],
])('warns of %s, and imports the rest', async (_, odd, facts, documents) => {
  const space = repository([OWNERS, ...documents], [ROOT_ADMIN, bind(BOB, 'viewer:org'), odd], { facts });
  const { code, json, codes } = await space.json('import');
  expect([code, [...new Set(codes)], json.diagnostics.filter(({ file }) => file)]).toEqual([
    0,
    ['ImportIncomplete'],
    [],
  ]);
  const { changes } = await space.json('plan');
  expect(changes).toHaveLength(1);
  expect(odd.map(({ member, grant }) => `remove ${member} ${grant}`)).toContain(changes[0]);
});
