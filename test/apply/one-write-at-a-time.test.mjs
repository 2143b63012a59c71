import { expect, it } from 'vitest';
import { workspace } from '../support/cli.mjs';
import { cycloidStandIn } from '../support/cycloid.mjs';
import { ANN, BOB, document, policy, ROOT_USER, yaml } from '../support/documents.mjs';
import { listen } from '../support/http.mjs';

const [ADMIN, MEMBER] = ['organization-admin:org', 'organization-member:org'];

/** A backend that has no revision, and takes each step in a request of its own. */
async function organisation(documents, intercept = (_, answer) => answer()) {
  const org = cycloidStandIn({ 'root@example.com': 'organization-admin', 'ann@example.com': 'organization-member' });
  const { url } = await listen((call) => intercept(call, () => org.handle(call)));
  const files = {
    'rbac.yaml': yaml({ provider: { type: 'cycloid', org: 'acme', url } }),
    'p.yaml': yaml(policy('owners', ROOT_USER, ADMIN), ...documents),
  };
  return Object.assign(workspace(files, { CY_API_KEY: 'key-org' }), { org });
}

it('gives nobody a Role whose narrowing has failed', async () => {
  const documents = [
    document('Role', 'keys', { rules: [{ action: 'organization:credential:read' }] }),
    policy('keys', BOB, 'keys:org'),
    policy('staff', ANN, MEMBER),
  ];
  const space = await organisation(documents, ({ method, path }, answer) =>
    method === 'PUT' && path.endsWith('/roles/keys') ? { status: 422, body: { errors: [] } } : answer(),
  );
  space.org.addRole('keys', [{ effect: 'allow', action: 'organization:credential:*' }]);
  const { code, json } = await space.json('apply --yes');
  expect([code, json.definitions]).toMatchObject([4, [{ name: 'keys', outcome: 'failed' }]]);
  expect(space.org.lines()).not.toContain(`${BOB} keys:org`);
});

it('reads again after the prompt, and finds what was done meanwhile', async () => {
  const space = await organisation([policy('staff', [ANN, BOB], MEMBER)]);
  const ask = async () => (space.org.addMember('bob@example.com', 'organization-member'), 'yes');
  const { code, json } = await space.json('apply', { ask });
  expect([code, json.changes]).toMatchObject([0, [{ member: BOB, outcome: 'already' }]]);
});
