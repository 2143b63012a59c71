// Records the built program as fixtures/released/NAME. Usage: node test/promises/record.mjs NAME
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';
import {
  flagsOf,
  observeExports,
  observeLibrary,
  observeRequest,
  observeRun,
  observeSchemas,
  observeTypes,
  RELEASED,
  restore,
} from '../support/released.mjs';

const [release] = process.argv.slice(2);
if (!release || existsSync(join(RELEASED, release))) throw new Error('name a release that has no record yet');

const BIN = fileURLToPath(new URL('../../bin/rbac.js', import.meta.url));
const NOW = '2026-06-01T12:00:00Z';
const scratch = mkdtempSync(join(tmpdir(), 'rbac-record-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

function writeAll(dir, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), typeof content === 'string' ? content : `${JSON.stringify(content, null, 2)}\n`);
  }
}

function workspace() {
  const dir = mkdtempSync(join(scratch, 'run-'));
  const options = { cwd: dir, env: { PATH: process.env.PATH, HOME: dir, GITHUB_ACTOR: 'release-bot' } };
  const space = {
    dir,
    write: (files) => (writeAll(dir, files), space),
    read: (name) => readFileSync(join(dir, name), 'utf8'),
    run(line) {
      const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, ...line.split(' ')], options);
      return { code: status, stdout: String(stdout), stderr: String(stderr) };
    },
    must(line) {
      const { code, stdout, stderr } = space.run(`${line} --now ${NOW}`);
      if (code !== 0) throw new Error(`${line}: exit ${code}\n${stdout}${stderr}`);
      return stdout;
    },
    async serving(flags, work) {
      const child = spawn(process.execPath, [BIN, ...`serve --port 0 ${flags}`.trim().split(' ')], options);
      const [url] = /http:\S+/.exec((await once(child.stdout, 'data'))[0]);
      try {
        return await work(async (token, method, path, body) => {
          const response = await fetch(url + path, {
            method,
            body: typeof body === 'object' ? JSON.stringify(body) : body,
            headers: token ? { authorization: `Bearer ${token}` } : {},
          });
          return { status: response.status, body: await response.json() };
        });
      } finally {
        child.kill();
        await once(child, 'close');
      }
    },
  };
  return space;
}

const user = (name) => `user:${name}@example.com`;
const [ADA, BEN, DANA, EVE, OMAR] = ['ada', 'ben', 'dana', 'eve', 'omar'].map(user);
const document = (kind, name, spec) => stringify({ kind, metadata: { name }, spec });
const policy = (name, members, grants, more) => document('AccessPolicy', name, { members, grants, ...more });
const question = { member: BEN, permission: 'deploy', resource: 'environment:qa' };

// The stored files: a repository that has been applied once, and whose next change is planned.

const origin = workspace().write({
  'rbac.yaml': stringify({
    model: 'ryvn',
    policies: ['policies'],
    provider: { type: 'file', path: 'live.json' },
    manage: [{ grant: '*' }],
    ignore: [{ member: 'service-user:break-glass' }],
    guards: { minAdmins: 1, maxRemovalPercent: 25 },
  }),
  'live.json': {
    formatVersion: 1,
    application: { note: 'a field that rbac does not know' },
    members: [ADA, BEN, DANA, EVE, OMAR, 'service-user:break-glass', 'service-user:deploy-bot'],
    resources: ['environment:production', 'environment:qa', 'service:api'],
    teams: [],
    bindings: [
      { member: ADA, grant: 'admin:org' },
      { member: ADA, grant: 'billing_admin:org', locked: 'the billing contact' },
      { member: EVE, grant: 'viewer:org', state: 'pending' },
      { member: 'service-user:break-glass', grant: 'operator:org' },
    ],
  },
  'policies/owners.yaml': policy('owners', [ADA], ['admin:org'], { description: 'Run the organisation' }),
  'policies/flat.json': { name: 'newcomers', members: [EVE], grants: ['viewer:org'] },
  'policies/on-call.yaml': policy('on-call', [BEN], ['operator:environment:production'], { expires: '2026-12-31' }),
  'policies/teams.yaml': document('Team', 'backend', { members: [BEN, OMAR] }),
  'policies/roles.yaml': document('Role', 'releaser', { includes: ['viewer'], permissions: ['deploy'] }),
  'policies/access.yaml': [
    policy('backend', ['team:backend'], ['developer:environment:qa']),
    policy('releases', ['service-user:deploy-bot', OMAR], ['releaser:environment:production']),
  ].join('---\n'),
  'policies/tests.yaml': document('AccessTest', 'production', {
    expect: [
      { member: 'service-user:deploy-bot', can: 'deploy', resource: 'environment:production' },
      { member: DANA, cannot: 'deploy', resource: 'environment:production' },
    ],
  }),
});
origin.must('apply --yes --audit-log audit.jsonl');
const tokens = Object.fromEntries([ADA, BEN].map((member) => [member, origin.must(`token issue ${member}`).trim()]));
await origin.serving(`--now ${NOW}`, (call) => call(tokens[ADA], 'POST', '/v1/check', question));
origin.write({
  'snapshot.json': origin.must('snapshot'),
  'policies/teams.yaml': document('Team', 'backend', { members: [BEN, DANA] }),
  'policies/roles.yaml': document('Role', 'releaser', { includes: ['viewer'], permissions: ['deploy', 'operate'] }),
  'policies/access.yaml': [
    policy('backend', ['team:backend'], ['developer:environment:qa', 'viewer:service:*']),
    policy('releases', ['service-user:deploy-bot'], ['releaser:environment:production']),
  ].join('---\n'),
});
origin.must('plan --out plan.json');
const folder = join(RELEASED, release);
cpSync(origin.dir, join(folder, 'stored'), { recursive: true });

const json = (line) => JSON.parse(origin.must(`${line} --format json`));
const pairs = ({ bindings }) => bindings.map(({ member, grant }) => `${member} ${grant}`).sort();
const contents = {
  now: NOW,
  question,
  compiled: pairs(json('compile')),
  later: '2027-01-01',
  compiledLater: pairs(JSON.parse(origin.run('compile --format json --now 2027-01-01').stdout)),
  tokens: json('token list').tokens,
};
origin.must('apply plan.json');
writeAll(folder, {
  'contents.json': { ...contents, applied: JSON.parse(origin.read('live.json')) },
  'test-tokens.json': { note: 'TEST TOKENS, not secrets. They open only a test server on stored/live.json.', tokens },
});

// The interface.

function commandsUnder(path) {
  const help = origin.run([...path, '--help'].join(' ')).stdout;
  const names = [...(/^Commands:\n((?: .*\n)+)/m.exec(help)?.[1] ?? '').matchAll(/^ {2}(\S+)/gm)]
    .flatMap(([, name]) => name.split('|'))
    .filter((name) => name !== 'help');
  return [
    { command: ['rbac', ...path].join(' '), flags: flagsOf(help) },
    ...names.flatMap((name) => commandsUnder([...path, name])),
  ];
}

const live = JSON.parse(readFileSync(join(folder, 'stored/live.json'), 'utf8'));
const liveWith = (more, ...bindings) => ({
  'live.json': { ...live, ...more, bindings: [...live.bindings, ...bindings] },
});
const extra = (...rest) => ({ 'policies/extra.yaml': policy('extra', ...rest) });
const crowd = ['a', 'b', 'c', 'd', 'e', 'f', 'g', 'h'].map(user);
const CROWD = liveWith(
  { members: [...live.members, ...crowd] },
  ...crowd.map((member) => ({ member, grant: 'viewer:org' })),
);
const NO_ADMIN = { 'policies/owners.yaml': policy('owners', [ADA], ['viewer:org']) };
const HANDOVER = { 'policies/owners.yaml': policy('owners', [BEN], ['admin:org']) };
const LOCKOUT = { ...HANDOVER, ...liveWith({ caller: ADA }) };
const BUILT_IN = {
  ...NO_ADMIN,
  ...liveWith({ builtinAdmins: [OMAR] }, { member: OMAR, grant: 'admin:org', locked: 'built in' }),
};
const BAD_ROLE = extra([BEN], ['veiwer:org']);
const MISSPELT = extra([`User:${BEN.slice(5)}`], ['viewer:org']);
const FORBIDDEN = extra([DANA], ['developer:environment:production']);
const STRANGER = extra([user('nobody')], ['operator:service:api']);
const RANKED = {
  'rbac.yaml': stringify({ model: 'rivano', provider: { type: 'file', path: 'live.json' } }),
  'owners.yaml': policy('owners', [ADA, BEN], ['owner:org']),
  'live.json': {
    formatVersion: 1,
    bindings: [
      { member: ADA, grant: 'owner:org' },
      { member: BEN, grant: 'member:org' },
    ],
  },
};
const asked = Object.values(question).join(' ');
const MODELS = ['byteor', 'cycloid', 'github', 'kubernetes', 'policy2', 'postgres', 'rivano', 'ryvn'];

const SCENARIOS = [
  { run: 'init --format json', empty: true },
  ...MODELS.map((model) => ({ run: `init --model ${model} --provider file`, empty: true })),
  { run: 'lint --format json' },
  { run: 'validate policies/owners.yaml --strict' },
  { run: 'lint --format json', when: 'a role is unknown', files: BAD_ROLE },
  { run: 'lint --format sarif', when: 'a role is unknown', files: BAD_ROLE },
  { run: 'lint --format github', when: 'a role is unknown', files: BAD_ROLE },
  { run: 'lint --format json', when: 'there is no admin', empty: true, files: NO_ADMIN },
  { run: 'lint', when: 'a member is misspelt', files: MISSPELT },
  { run: 'lint --strict', when: 'a member is misspelt', files: MISSPELT },
  { run: 'fmt --check' },
  { run: 'fmt --check --format json', when: 'a member is misspelt', files: MISSPELT },
  { run: 'fmt policies --format json', when: 'a member is misspelt', files: MISSPELT },
  { run: 'compile --format json' },
  { run: 'compile -C policies' },
  { run: 'compile --config rbac.yaml' },
  { run: 'plan --format json' },
  { run: 'plan --format markdown' },
  { run: 'plan --format diff' },
  { run: 'plan --out next.json' },
  { run: 'plan --detailed-exitcode' },
  { run: 'plan --detailed-exitcode --only expired' },
  { run: 'plan --no-prune --live snapshot.json --format json' },
  { run: 'plan --no-such-flag --format json' },
  { run: 'plan --live missing.json --format json' },
  { run: 'plan --format json', when: 'a role is raised', empty: true, files: RANKED },
  { run: 'plan --format json', when: 'a member is unknown', files: STRANGER },
  { run: 'plan --format json', when: 'no admin is left', files: NO_ADMIN },
  { run: 'plan', when: 'a test newly fails', files: FORBIDDEN },
  { run: 'plan', when: 'many are removed', files: CROWD },
  { run: 'plan --allow mass-removal --format json', when: 'many are removed', files: CROWD },
  { run: 'plan', when: 'the caller loses admin', files: LOCKOUT },
  { run: 'plan --allow self-lockout', when: 'the caller loses admin', files: LOCKOUT },
  { run: 'plan', when: 'only the built-in admin is left', files: BUILT_IN },
  { run: 'plan --allow mass-removal,only-system-admin', when: 'only the built-in admin is left', files: BUILT_IN },
  {
    run: 'plan --base main --format json',
    when: 'the tests are deleted',
    git: true,
    files: { 'policies/tests.yaml': policy('extra', [BEN], ['viewer:org']) },
  },
  { run: 'plan --base main --offline --format json', when: 'admin is handed over', git: true, files: HANDOVER },
  { run: 'apply --format json' },
  { run: 'apply --yes --audit-log audit.jsonl --format json' },
  { run: 'apply -y --base main --tip main', git: true },
  { run: 'apply plan.json --format json' },
  { run: 'apply plan.json', when: 'the policies have changed', files: HANDOVER },
  { run: 'apply --yes --tip main', when: 'the policies have changed', git: true, files: HANDOVER },
  { run: 'apply --yes --format json', when: 'no admin is left', files: NO_ADMIN },
  { run: 'apply --yes --format json', when: 'a member is unknown', files: STRANGER },
  { run: 'snapshot' },
  {
    run: 'import --out imported --format json',
    when: 'there are no policies yet',
    empty: true,
    files: { 'rbac.yaml': RANKED['rbac.yaml'], 'live.json': RANKED['live.json'] },
  },
  { run: `can ${asked} --format json` },
  { run: `can ${asked} --remote --format json` },
  { run: `can ${DANA} manage-access --format json` },
  { run: 'who-can deploy environment:qa --format json' },
  { run: 'who-can manage-access --live snapshot.json --format json' },
  { run: `access ${BEN} --format json` },
  { run: 'test --format json' },
  { run: 'test --format junit' },
  { run: 'test --format json', when: 'a test fails', files: FORBIDDEN },
  ...['json', 'html', 'csv', 'markdown'].map((format) => ({ run: `report --format ${format}` })),
  { run: `token issue ${DANA} --state live.json --format json` },
  { run: 'token list --format json' },
  { run: `token revoke ${contents.tokens[0].id} --format json` },
  { run: 'token revoke unknown' },
];

const add = { action: 'add', member: DANA, grant: 'viewer:org' };
const post = (when, as, body) => ({ route: 'POST /v1/changes', when, as, body });
const REQUESTS = [
  { route: 'GET /v1/snapshot', when: 'an admin asks', as: ADA },
  { route: 'GET /v1/snapshot', when: 'a reader asks', as: BEN },
  { route: 'GET /v1/snapshot', when: 'there is another page', as: ADA, flags: '--page-size 2' },
  { route: 'GET /v1/snapshot', when: 'there is no token' },
  { route: 'GET /v1/snapshot', when: 'the token is wrong', as: 'wrong' },
  { route: 'GET /v1/snapshot?cursor=nonsense', when: 'the cursor is wrong', as: ADA },
  { route: 'GET /v1/changes', when: 'the method is wrong', as: ADA },
  { route: 'GET /v1/nothing', when: 'there is no such route', as: ADA },
  post('all is well', ADA, { revision: true, changes: [add] }),
  post('a role is defined', ADA, {
    revision: true,
    definitions: [{ action: 'create', kind: 'Role', name: 'auditor', spec: { permissions: ['view'] } }],
    changes: [{ ...add, grant: 'auditor:org' }],
  }),
  post('the body is not JSON', ADA, '{'),
  post('the caller is no admin', BEN, { revision: true, changes: [add] }),
  post('the revision is stale', ADA, { revision: 'old', changes: [add] }),
  post('a member is unknown', ADA, { revision: true, changes: [{ ...add, member: user('nobody') }] }),
  post('no admin is left', ADA, { revision: true, changes: [{ action: 'remove', member: ADA, grant: 'admin:org' }] }),
  { route: 'POST /v1/check', when: 'it is allowed', as: BEN, body: question },
  { route: 'POST /v1/check', when: 'it is denied', as: BEN, body: { member: DANA, permission: 'manage-access' } },
  { route: 'POST /v1/check', when: 'the permission is unknown', as: BEN, body: { ...question, permission: 'fly' } },
];

/** For each provider, its least settings, and those with each optional one. */
function providerSettings() {
  const { allOf } = JSON.parse(readFileSync(new URL('../../schemas/config.schema.json', import.meta.url))).properties
    .provider;
  const samples = { string: 'example', number: 30, boolean: true };
  return allOf.flatMap(({ if: condition, then: { required = [], properties } }) => {
    const sample = (key) => [key, key === 'url' ? 'https://example.com' : samples[properties[key].type]];
    const least = { type: condition.properties.type.const, ...Object.fromEntries(required.map(sample)) };
    const optional = Object.keys(properties).filter((key) => !(key in least));
    return [least, ...optional.map((key) => ({ ...least, ...Object.fromEntries([sample(key)]) }))];
  });
}

const scenarios = [];
for (const scenario of SCENARIOS)
  scenarios.push({ ...scenario, ...(await observeRun(workspace(), release, scenario)) });
const requests = [];
for (const request of REQUESTS) {
  const space = restore(workspace(), release);
  requests.push({
    ...request,
    ...(await space.serving(request.flags ?? '', (call) => observeRequest(call, tokens, request))),
  });
}
writeAll(folder, {
  'interface.json': {
    commands: commandsUnder([]),
    scenarios,
    requests,
    exports: observeExports(),
    library: await observeLibrary(restore(workspace(), release).dir, release),
    ...observeTypes(),
    schemas: observeSchemas(),
    providers: providerSettings(),
  },
});
