import { expect, it } from 'vitest';
import { workspace } from '../support/cli.mjs';
import { ANN, bind, BOB, CY, policy, ROOT_ADMIN, ROOT_USER, snapshot, yaml } from '../support/documents.mjs';
import { forge } from '../support/forge.mjs';
import { withGit } from '../support/git.mjs';
import { serve } from '../support/http.mjs';

it('takes an organisation from by hand to by pull request, through bin/rbac.js', async () => {
  const backend = workspace({
    'live.json': snapshot([ROOT_ADMIN, bind([ANN, BOB], 'member:team:web'), bind('team:web', 'developer:service:web')]),
  });
  const { url, issue, call } = await serve(backend);
  const [reader, admin] = [await issue(ANN), await issue(ROOT_USER)];
  const space = withGit(workspace({}, { RBAC_TOKEN: reader }));
  const github = await forge('github');
  async function rbac(line, code = 0, env = {}) {
    const result = await space.spawn(line, { env });
    expect(result.code, result.all).toBe(code);
    return result;
  }

  space.git('init', '-b', 'main');
  await rbac(`init --provider http --url ${url}`);
  await rbac('import');
  await rbac('plan --detailed-exitcode');
  const adopted = space.commit('Adopt');

  space.git('switch', '-c', 'visit');
  space
    .write({ 'policies/visit.yaml': yaml(policy('visit', CY, 'viewer:service:web', { expires: '2099-01-31' })) })
    .commit('Let Cy look');
  await rbac('plan --base main --comment', 0, github.env);
  expect(github.comments).toMatchObject([{ body: expect.stringContaining(`\`${CY}\` gets \`viewer:service:web\``) }]);

  space.git('switch', 'main');
  space.git('merge', '--no-ff', 'visit');
  await rbac(`apply --base ${adopted} --tip main --audit-log ${backend.path('audit.jsonl')}`, 0, {
    CI: 'true',
    RBAC_TOKEN: admin,
  });
  expect(backend.lines('audit.jsonl')).toMatchObject([
    { kind: 'ChangeAttempted', member: CY },
    { actor: ROOT_USER, member: CY, commit: space.git('rev-parse', 'HEAD') },
  ]);
  await rbac(`can ${CY} view service:web --remote`);

  const { revision } = (await call(admin, 'GET', '/v1/snapshot')).body;
  await call(admin, 'POST', '/v1/changes', { revision, changes: [{ action: 'add', member: BOB, grant: 'admin:org' }] });
  expect((await rbac('plan --base main --detailed-exitcode --format json', 2)).json.changes).toMatchObject([
    { action: 'remove', member: BOB, cause: 'drift' },
  ]);

  await rbac('apply --yes --only expired --now 2099-02-01', 0, { RBAC_TOKEN: admin });
  await rbac(`can ${CY} view service:web --remote`, 2);
  expect((await rbac('plan --now 2099-02-01 --format json')).changes).toEqual([`remove ${BOB} admin:org`]);
});
