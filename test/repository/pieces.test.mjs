import { expect, it } from 'vitest';
import { workspace } from '../support/cli.mjs';
import { ANN, BOB, OWNERS, repository } from '../support/documents.mjs';

const FLAT = `name: x\nmembers: [${ANN}]\ngrants:\n  - viewer:org\n`;
const start = (kind) => `kind: ${kind}\nmetadata: {name: x}\nspec:\n`;
const POLICY = `${start('AccessPolicy')}  grants: [viewer:org]\n  members:\n    - ${ANN}\n`;

async function lint(text) {
  const { code, json } = await repository([OWNERS]).write({ 'policies/x.yaml': text }).json('lint');
  return [code, ...json.diagnostics.map((found) => `${found.code} ${found.line}`)];
}

it.each([
  ['StrayPiece 6', `${FLAT}---\nexpires: 2027-01-01\n`],
  ['StrayPiece 8', `${POLICY}---\n  description: a\n  expire: 2027-01-01\n`],
  ['StrayPiece 8', `${POLICY}---\nspec:\n  expires: 2027-01-01\n`],
  ['StrayPiece 8', `${POLICY}---\n    - ${BOB}\n`],
  ['StrayPiece 8', `${POLICY}---\n    - user: bob@example.com\n`],
  ['StrayPiece 6', `${FLAT}...\n  - admin:org\n`],
  ['StrayPiece 6', `${FLAT}---\nexpires: 2020-01-01\nticket: 1\n`],
  ['StrayPiece 6', `${FLAT}---\nexpiry: 2020-01-01\n`],
  ['StrayPiece 8', `${POLICY}---\nexpires_at: 2020-01-01\n`],
  ['StrayPiece 8', `${POLICY}---\nname: x\nvalidUntil: 2020-01-01\n`],
  ['UnknownTag 7', `${POLICY}    - ! ${BOB}\n`],
  ['StrayPiece 1', `expires: 2027-01-01\n---\n${FLAT}`],
  ['StrayPiece 6', `${start('Team')}  description: a\n---\n  external: true\n`],
  [
    'StrayPiece 7',
    `${start('AccessTest')}  expect:\n  - {member: "${ANN}", cannot: view}\n---\n  - {only: [], can: view}\n`,
  ],
  ['SwallowedKey 6', `${start('Team')}  description: >\n    Ours\n    members:\n      - ${ANN}\n`],
  ['SwallowedKey 5', `${start('Team')}  description: |\n    members: [${ANN}, ${BOB}]\n`],
  ['SwallowedKey 5', `${start('Team')}  description: "Ours\n    external: true\n    "\n`],
  ['SwallowedKey 7', `${FLAT}description: >-\n  For now\n  expires: 2027-01-01\n`],
  ['SwallowedKey 8', `${POLICY}  description: Ours\n    - ${BOB}\n`],
  ['SwallowedKey 6', `${start('Role')}  description: >\n    Ours\n    permissions: [view]\n`],
  ['UnknownTag 7', `${POLICY}    - !remove ${BOB}\n`],
  ['UnknownTag 5', `${FLAT}!old expires: 2027-01-01\n`],
  ['UnknownTag 2', `--- !disabled\n${FLAT}`],
  ['UnknownTag 1', `who: &who !remove ${BOB}\n---\n${POLICY}    - *who\n`],
  ['UnrenderedTemplate 7', `${POLICY}    - user:\${NAME}@example.com\n`],
  ['UnrenderedTemplate 5', `${FLAT}  - viewer:service:{{name}}\n`],
])('%s, case %#', async (fault, text) => {
  expect(await lint(text)).toEqual([1, fault]);
});

it.each([
  `${FLAT}---\nkind: Service\nspec: {image: !Ref a}\n---\nexpires: 2027-01-01\n`,
  `${FLAT}---\nkind: Certificate\nexpires: 2027-01-01\n`,
  `${FLAT}---\nname: api\ndescription: A service\n`,
  `${FLAT}---\ntype: service\nowner: web\n`,
  `description: Our policies\n---\n${FLAT}---\n`,
  `${FLAT}---\n- &bob ${BOB}\n---\n{name: y, members: [*bob], grants: [viewer:org]}\n`,
  `${FLAT}description: |\n  expires: when the audit ends\n  members: see the wiki\n  Replaces:\n  - ${BOB}\n`,
  `${start('Team')}  description: |\n    members: whoever is on call\n    - one\n`,
  `${POLICY}    - !!str ${BOB}\n`,
])('accepts what only resembles those, case %#', async (text) => {
  expect(await lint(text)).toEqual([0]);
});

it('refuses an exclusion without quotes, which is a tag', async () => {
  expect((await workspace({ 'rbac.yaml': 'policies:\n  - .\n  - !drafts\n' }).json('lint')).codes).toEqual([
    'UnknownTag',
  ]);
});

const versioned = (apiVersion, kind, spec) => `apiVersion: ${apiVersion}\n${start(kind)}  ${spec}\n`;

it.each([
  [1, 'backstage.io/v1alpha1', 'Resource', '{type: database, owner: web}'],
  [1, 'iam.aws.upbound.io/v1beta1', 'Role', '{forProvider: {path: /}}'],
  [1, 'keyvault.azure.upbound.io/v1beta1', 'AccessPolicy', '{forProvider: {}}'],
  [1, 'events.aws.upbound.io/v1beta1', 'Rule', '{forProvider: {}}'],
  [1, 'crossplane.io/v1', 'Composition', '{base: {apiVersion: a.io/v1, kind: Role, spec: {forProvider: {}}}}'],
  [0, 'example.com/v1', 'Resource', `{type: service, owner: "${ANN}"}`],
  [0, 'example.com/v1', 'Team', '{description: Empty for now}'],
  [0, 'backstage.io/v1alpha1', 'Team', `{members: ["${ANN}"]}`],
])('skips %i of %s %s', async (skipped, ...parts) => {
  const space = repository([OWNERS]).write({ 'policies/x.yaml': versioned(...parts) });
  expect((await space.json('lint')).json).toMatchObject({ diagnostics: [], summary: { skipped } });
});

it.each([
  ['UnknownKey', 'example.com/v1', 'Team', `{membres: ["${ANN}"]}`],
  ['UnknownKey', 'ryvn.app/v1', 'Team', `{people: ["${ANN}"]}`],
  ['UnknownKind', 'backstage.io/v1alpha1', 'Group', '{members: [ann]}'],
  ['MissingKind', 'example.com/v1', 'AccessPolicy', '{policy: {members: [], grants: []}}'],
])('gives %s for %s %s', async (code, ...parts) => {
  expect(await lint(versioned(...parts))).toEqual([1, expect.stringContaining(code)]);
});
