import { expect, it } from 'vitest';
import { ANN, bind, BOB, CY, OWNERS, policy, repository, ROOT_ADMIN, ROOT_USER, team } from '../support/documents.mjs';
import { declaring, withCommits } from '../support/history.mjs';
import { untidyCompany } from '../support/review.mjs';
import { violations } from '../support/schemas.mjs';

const HOSTILE = ['=cmd|calc!A1', '@everyone', 'user:</script><img src=x onerror=alert(1)>', 'user:a"b,c;=1|[x](y)'];

const marked = () =>
  repository([
    OWNERS,
    team('a', []),
    policy('seat', ANN, 'member:team:a', { expires: '2030-01-31' }),
    policy('a', 'team:a', 'viewer:service:*'),
    policy('b', BOB, 'developer:service:api'),
  ]);
const hostile = () => repository([OWNERS], [ROOT_ADMIN, bind(HOSTILE, 'viewer:org')]);

it('marks admins, wildcards, and access that expires with a seat', async () => {
  const lines = (await marked().run('report --format csv')).stdout.split('\n');
  expect(lines.map((line) => line.split(',', 10).join())).toEqual([
    'member,role,resource,through,policies,lines,admin,wildcard,expires,state',
    `${ANN},viewer,service:*,team:a,a,policies/main.yaml:33,,yes,2030-02-01T00:00:00Z,`,
    `${ANN},member,team:a,,seat,policies/main.yaml:23,,,2030-02-01T00:00:00Z,`,
    `${BOB},developer,service:api,,b,policies/main.yaml:42,,,,`,
    `${ROOT_USER},admin,org,,owners,policies/main.yaml:8,yes,,,`,
    '',
  ]);
  expect((await marked().run('report --format markdown')).stdout).toMatch(
    /## Admins[^#]*root@[^#]*## Wildcards[^#]*ann@[^#]*## Expiring access[^#]*ann@/,
  );
});

it('keeps names as text in CSV and Markdown', async () => {
  const csv = (await hostile().run('report --remote --format csv')).stdout;
  expect(csv).not.toMatch(/(^|[,;])"?[=@]/m);
  expect(csv).toContain(`"user:a""b,c;'=1|[x](y)"`);
  const rows = (await hostile().run('report --remote --format markdown')).stdout
    .split('\n')
    .filter((line) => line.includes('`viewer`'));
  expect(rows.map((row) => row.split('|').length)).toEqual(Array(6).fill(8));
  expect(rows.join()).not.toMatch(/[<>[\]]|@everyone/);
});

it.each(['text', 'markdown', 'csv', 'html'])('%s says what the review was made from', async (format) => {
  const space = untidyCompany().write({ 'state/prod-db.json': null });
  const { code, stdout } = await space.run(`report --remote --system *o* --format ${format}`);
  const facts = [
    'the live state, read at 2026-06-01T12:00:00Z',
    `${space.ids[2]}, with uncommitted changes to people.csv, rbac.yaml`,
    '-system ',
    '1 leaver with access, 1 account that belongs to nobody',
    'code: 1 ignored',
    'prod-db could not be read',
  ];
  expect([code, facts.filter((fact) => !stdout.includes(fact))]).toEqual([1, []]);
});

it('puts leavers and accounts that belong to nobody first', async () => {
  const space = untidyCompany();
  expect((await space.run('report --remote --format markdown')).stdout).toMatch(
    /^[^#]*# Access review[^#]*## Leavers[^#]*person:lee[^#]*## Accounts that belong to nobody[^#]*user:jo[^]*## Admins/,
  );
  const { code, platform } = (await space.json('report --remote')).json.systems;
  expect([code.nobodys, platform.leavers, violations('report', code)]).toMatchObject([
    ['user:jo'],
    [{ person: 'person:lee' }],
    [],
  ]);
});

it('lets a spreadsheet find those who hold a resource from above', async () => {
  const space = repository([OWNERS, policy('p', ANN, 'admin:service:api'), policy('q', BOB, 'viewer:service:web')]);
  const [head, ...lines] = (await space.run('report --format csv')).stdout
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const cells = (key) => lines.map((line) => line[head.indexOf(key)]);
  expect([cells('resource_admin'), cells('covers')]).toEqual([
    ['yes', '', ''],
    ['', '', expect.stringContaining('service:api service:web')],
  ]);
  expect((await space.json('report --resource service:api')).json.rows.map(({ member }) => member)).toEqual([
    ANN,
    ROOT_USER,
  ]);
});

it('shows what changed since a commit, also what is not committed, and stops at --at', async () => {
  const viewers = (...members) => [policy('p', members, 'viewer:org')];
  const space = withCommits([
    declaring(viewers(ANN)),
    declaring(viewers(ANN, BOB), { message: 'Add Bob (#4)' }),
    declaring(viewers(BOB)),
  ]);
  space.write(declaring(viewers(BOB, CY)).files);
  const { rows, changes } = (await space.json('report --since HEAD~2')).json;
  expect(changes.events.map(({ action, member, commit }) => [action, member, commit])).toEqual([
    ['add', CY, undefined],
    ['remove', ANN, space.ids[2]],
    ['add', BOB, space.ids[1]],
  ]);
  expect(rows.map(({ added }) => added?.slice(0, 10))).toEqual(['2026-03-02', '2026-06-01', undefined]);
  expect((await space.run('report --since HEAD~2 --format csv')).stdout).toMatch(
    /^user:bob.*gained.*#4.*not approved[^]*^user:ann.*,not held,.*lost/m,
  );
  expect((await space.json('report --since HEAD~2 --at HEAD~1')).json.changes.events).toHaveLength(1);
});

it('says on which day it was really made, whatever --now says', async () => {
  const { stdout } = await marked().run('report --now 2026-03-15 --format csv');
  expect(stdout).toMatch(/,2026-06-01,.*made on 2026-06-01, from the policies of that day/);
});

it("marks live access that has expired or that no policy grants, and a service's account that is nobody's", async () => {
  const documents = [
    OWNERS,
    policy('old', ANN, 'admin:service:api', { expires: '2026-03-01' }),
    { kind: 'Person', metadata: { name: 'x' }, spec: {} },
  ];
  const live = [ROOT_ADMIN, bind(ANN, ['admin:service:api', 'viewer:org']), bind('service-user:door', 'admin:org')];
  const { rows, nobodys } = (await repository(documents, live).json('report --remote')).json;
  expect([rows.map(({ finding }) => finding), nobodys]).toEqual([
    ['not granted', 'not granted', 'expired', undefined],
    ['service-user:door'],
  ]);
});
