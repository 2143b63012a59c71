import { expect, it } from 'vitest';
import { workspace } from '../support/cli.mjs';
import { ANN, bind, document, OWNERS, policy, repository, ROOT_ADMIN, snapshot, yaml } from '../support/documents.mjs';
import { onBranch } from '../support/git.mjs';
import { listen } from '../support/http.mjs';

const role = (name, ...permissions) => document('Role', name, { permissions });

it('calls nothing drift when the base cannot all be read', async () => {
  const space = onBranch(
    repository([OWNERS], [ROOT_ADMIN, bind(ANN, 'viewer:org')]).write({
      'policies/view.yaml': `${yaml(policy('view', ANN, 'viewer:org'))}[`,
    }),
  );
  const result = await space.write({ 'policies/view.yaml': null }).json('plan --base main');
  expect([result.json.changes, result.codes]).toMatchObject([
    [{ action: 'remove', member: ANN, cause: 'change' }],
    expect.arrayContaining(['BrokenBase']),
  ]);
});

it('tells a Role that this change edits from one that has drifted', async () => {
  const roles = ['drifted', 'edited'].map((name) => ({ name, permissions: ['view'] }));
  const drifted = role('drifted', 'view', 'operate');
  const space = onBranch(repository([OWNERS, drifted, role('edited', 'view')], undefined, { facts: { roles } }));
  expect(
    (await space.declare(OWNERS, drifted, role('edited', 'view', 'deploy')).json('plan --base main')).json.definitions,
  ).toMatchObject([
    { name: 'drifted', cause: 'drift' },
    { name: 'edited', cause: 'change' },
  ]);
});

it("compares a Role with the base's, offline", async () => {
  const space = onBranch(repository([OWNERS, role('same', 'view'), role('edited', 'view')]));
  space.declare(OWNERS, role('same', 'view'), role('edited', 'view', 'deploy'));
  expect((await space.json('plan --base main --offline')).json.definitions).toMatchObject([
    { action: 'update', name: 'edited', from: { permissions: ['view'] } },
  ]);
});

it('takes the provider from the tip of the base, not from where the branch left it', async () => {
  const platform = () => listen(() => ({ body: snapshot([ROOT_ADMIN], { revision: '1' }) }));
  const [retired, current] = [await platform(), await platform()];
  const config = ({ url }) => ({ 'rbac.yaml': yaml({ provider: { type: 'http', url } }) });
  const space = onBranch(workspace({ ...config(retired), 'p.yaml': yaml(OWNERS) }, { RBAC_TOKEN: 'token' }));
  space.git('switch', 'main');
  space.write(config(current)).commit();
  space.git('switch', 'change');
  expect([(await space.run('plan --base main')).code, retired.requests.length, current.requests.length > 0]).toEqual([
    0,
    0,
    true,
  ]);
});
