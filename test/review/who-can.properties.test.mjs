import fc from 'fast-check';
import { expect, it } from 'vitest';
import { builtInModel } from '../../src/models/load';
import { fixture, workspace } from '../support/cli.mjs';
import { bind, document, policy, snapshot, team, yaml } from '../support/documents.mjs';
import { holdersIn } from '../support/review.mjs';

const USERS = ['user:a@example.com', 'user:b@example.com', 'user:c@example.com'];
const grantsOf = (roles, resources) => roles.flatMap((role) => resources.map((resource) => `${role}:${resource}`));

/** Between them these have wildcards, patterns, a nearest role that decides, prerequisites, gates and visibility. */
const MODELS = {
  ryvn: grantsOf(['viewer', 'developer', 'admin'], ['org', 'service:*', 'service:a', 'service:b', 'environment:a']),
  byteor: ['viewer:org', 'org_admin:org', ...grantsOf(['viewer', 'project_admin'], ['project:a', 'project:b'])],
  rivano: [
    'member:org',
    'owner:org',
    ...grantsOf(['policies.write', 'policies.read'], ['policy:a', 'policy:b', 'org']),
  ],
  policy2: grantsOf(['viewer', 'editor', 'admin'], ['org']),
  github: ['admin:org', 'member:org', ...grantsOf(['read', 'admin'], ['repo:a', 'repo:ab', 'repo:b', 'repo:a*'])],
  postgres: [
    ...['superuser:cluster', 'connect:database:d', ...grantsOf(['usage'], ['schema:s', 'schema:t'])],
    ...grantsOf(['select', 'insert'], ['table:s.a', 'table:s.b', 'table:t.a', 'table:s.*']),
  ],
};
const FACTS = {
  rivano: [document('Resource', 'a', { type: 'policy', gated: true })],
  policy2: [
    document('Resource', 'a', { type: 'policy', draft: true, owner: USERS[0] }),
    document('Resource', 'b', { type: 'policy', deleted: true }),
  ],
};

const TWO_PARTS = /^(table|sequence|function):\*$/;
const unnamedIn = (pattern) => pattern.replace(TWO_PARTS, '$1:zz.zz').replaceAll('*', 'zz');

async function expectAgreement(space, flags, permissions) {
  const paired = space.read('rbac.yaml').includes('byteor');
  const reach = holdersIn((await space.run(`report --format html${flags}`)).stdout);
  const summaries = (await space.json(`report${flags}`)).json.resources;
  for (const [at, { resource, holders }] of reach.entries()) {
    const admins = holders.flatMap(({ member, admin }) => (admin ? member : [])).sort();
    expect(summaries[at]).toMatchObject({ resource, holders: holders.length, admins });
    // A pattern stands for the matches that nothing names.
    for (const permission of permissions) {
      const { members, unlistedTeams } = (
        await space.json(
          `who-can ${permission} ${unnamedIn(paired ? resource.replace(/^environment:\*$/, 'environment:*/*') : resource)}${flags}`,
        )
      ).json;
      const listed = holders.filter(({ can }) => can.includes(permission)).map(({ member }) => member);
      expect([resource, permission, listed.sort()]).toEqual([
        resource,
        permission,
        [...members, ...unlistedTeams].map(({ member }) => member).sort(),
      ]);
      expect(summaries[at].permissions[permission] ?? 0).toBe(listed.length);
    }
  }
  return reach.length;
}

it.each(Object.keys(MODELS))(
  'the report agrees with who-can on every resource in the %s model',
  { timeout: 600_000 },
  async (model) => {
    const users = model === 'github' ? USERS.map((user) => user.slice(0, 6)) : USERS;
    const held = fc.uniqueArray(fc.tuple(fc.constantFrom(...users, 'team:t'), fc.constantFrom(...MODELS[model])), {
      minLength: 5,
      maxLength: 10,
      selector: String,
    });
    let asked = 0;
    const property = fc.asyncProperty(
      held,
      fc.subarray(builtInModel(model).permissions, { minLength: 3, maxLength: 4 }),
      async (pairs, some) => {
        const permissions = [...some, ...(model === 'postgres' ? ['select'] : [])];
        const live = [
          ...pairs.filter(([, grant]) => !grant.match(/\w\.?\*/)).map((pair) => bind(...pair)),
          bind(users[0], 'member:team:t'),
        ];
        const base = [team('t', [users[0]]), ...(FACTS[model] ?? [])];
        const space = workspace({
          'rbac.yaml': yaml({ model, policies: ['p.yaml'] }),
          'p.yaml': yaml(...base),
          'live.json': snapshot(live),
        });
        asked += await expectAgreement(space, ' --live live.json', permissions);
        space.write({ 'p.yaml': yaml(...base, ...pairs.map((pair, at) => policy(`p${at}`, ...pair))) });
        if ((await space.run('report')).code === 0) asked += await expectAgreement(space, '', permissions);
      },
    );
    await fc.assert(property, {
      seed: Number(process.env.FUZZ_SEED ?? 15),
      numRuns: Number(process.env.FUZZ_RUNS ?? 3),
      endOnFailure: true,
    });
    expect(asked).toBeGreaterThan(5);
  },
);

it.each([
  ['organization:acme:credential:db-staging', true],
  ['organization:acme:credential:db-production', false],
])('a role of rules is listed on the path %s only if one reaches it', async (path, reaches) => {
  const { rows } = (await fixture('cycloid').json(`report --resource ${path}`)).json;
  const roles = new Set(rows.map(({ role }) => role));
  expect([roles.has('staging-keys'), roles.has('organization-admin')]).toEqual([reaches, true]);
});

it.each([
  ['ryvn', ['admin:service:a', 'developer:service:a'], 'service:a'],
  ['byteor', ['project_admin:project:a', 'operator:project:a'], 'project:a'],
  ['kubernetes', ['admin:namespace:a', 'edit:namespace:a'], 'namespace:a'],
])('marks the admin of a resource in the %s model', async (model, [high, low], resource) => {
  const documents = [policy('high', USERS[0], high), policy('low', USERS[1], low)];
  const members = model === 'byteor' ? [policy('all', USERS, 'viewer:org')] : [];
  const { json } = await workspace({ 'rbac.yaml': `model: ${model}`, 'p.yaml': yaml(...documents, ...members) }).json(
    `report --resource ${resource}`,
  );
  expect([json.resources[0].admins, json.rows.filter(({ resourceAdmin }) => resourceAdmin).length]).toEqual([
    [USERS[0]],
    1,
  ]);
});
