import { closeSync, openSync, symlinkSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { workspace } from '../support/cli.mjs';
import { ANN, bind, BOB, OWNERS, policy, repository, ROOT_ADMIN, snapshot, yaml } from '../support/documents.mjs';
import { onBranch, withGit } from '../support/git.mjs';

const VIEW = yaml(policy('view', ANN, 'viewer:org'));
const LFS = `version https://git-lfs.github.com/spec/v1\noid sha256:${'a'.repeat(64)}\nsize 120\n`;

/** Ann holds something that no readable policy grants. */
const withFiles = (files, config) =>
  repository([OWNERS], [ROOT_ADMIN, bind(ANN, 'viewer:org')], { config }).write(
    Object.fromEntries(Object.entries(files).map(([name, content]) => [`policies/${name}`, content])),
  );

async function outcome(space, line) {
  const { code, json } = await space.json(line);
  return [code, ...json.diagnostics.map((found) => `${found.severity} ${found.code} ${found.file}`)];
}

async function expectDoubt(space, code, file) {
  expect(await outcome(space, 'lint')).toEqual([0, `warning ${code} ${file}`]);
  expect((await space.json('lint')).json.diagnostics[0].hint).toContain('"!');
  expect(await outcome(space, 'apply --yes')).toEqual([1, `error ${code} ${file}`]);
  expect(space.live()).toContain(`${ANN} viewer:org`);
  expect(await outcome(space, 'plan --no-prune')).toEqual([0, `warning ${code} ${file}`]);
}

describe('is a warning until a plan would revoke', () => {
  it.each([
    ...['', ' \n\n', '---\n', '\uFEFF', 'null\n', '{}\n', '[]', '# The viewers\n'].map((text) => [
      'EmptyFile',
      'x.yaml',
      text,
    ]),
    ['EmptyFile', 'x.json', ''],
    ['EmptyFile', 'web/x.yaml', '---\n'],
    ['EmptyFile', 'a/b/c/vault.yaml', ''],
    ['PlaceholderFile', 'a/b/c/x.json', LFS],
    ['PlaceholderFile', 'x.yaml', '404: Not Found'],
    ['PlaceholderFile', 'x.json', '{"message":"Not Found"}'],
    ['PlaceholderFile', 'x.yaml', '$ref: ../x.yaml\n'],
    ['SuspiciousFile', 'x.yaml', yaml({ apiVersion: 'v1', kind: 'ConfigMap', data: { 'view.yaml': VIEW } })],
    ['SuspiciousFile', 'templates/x.yaml.j2', VIEW],
    ['SuspiciousFile', 'prod/main.yaml.j2', VIEW],
    ['SuspiciousFile', 'x.yaml.template', VIEW],
    ['PlaceholderFile', 'x.yaml', LFS],
    ['PlaceholderFile', 'x.json', LFS],
    ['PlaceholderFile', 'x.yaml', '../common/x.yaml'],
    ['PlaceholderFile', 'shared', '../policies'],
    ['PlaceholderFile', 'x.yaml', '/annex/objects/SHA256E-s120--aa.yaml\n'],
    ['PlaceholderFile', 'x.yaml', '$ANSIBLE_VAULT;1.1;AES256\n6162\n'],
    ['PlaceholderFile', 'x.yaml', Buffer.from('\0GITCRYPT\0\x81\x02\x03\x04', 'latin1')],
    ['PlaceholderFile', 'x.json', Buffer.from('\0GITCRYPT\0\x81\x02\x03', 'latin1')],
    ['PlaceholderFile', 'x.json', { data: 'ENC[AES256_GCM,data:aa]', sops: { version: '3' } }],
    ['PlaceholderFile', 'x.yaml', '{{ policies }}\n'],
    ['PlaceholderFile', 'x.yaml', 'kin'],
    ['PlaceholderFile', '.x.yaml.icloud', 'bplist00'],
    ['PlaceholderFile', 'x.yaml.gpg', Buffer.from([0x85, 0, 0, 0])],
    ['SuspiciousFile', 'x.yaml.j2', `{% for a in b %}\n${VIEW}{% endfor %}\n`],
    ['SuspiciousFile', 'x.jsonc', `// Viewers\n${JSON.stringify(policy('view', ANN, 'viewer:org'))}`],
    ['SuspiciousFile', 'x', VIEW],
    ['SuspiciousFile', 'x.yaml', 'kind: Access'],
    ['SuspiciousFile', 'x.yaml', `${yaml(policy('x', BOB, 'viewer:org'))}---\napiVersion: v1\nkind:`],
    ['SuspiciousFile', 'x', Buffer.from(`\uFEFF${VIEW}`, 'utf16le')],
    ['SuspiciousFile', 'main', VIEW],
    ['SuspiciousFile', 'x.toml', `name = "x"\nmembers = ["${ANN}"]\ngrants = ["viewer:org"]\n`],
    ['SuspiciousFile', 'x.yaml.orig', VIEW],
    ['SuspiciousFile', 'x.md', `# Viewers\n\n\`\`\`yaml\n${VIEW}\`\`\`\n`],
    ['NestedConfig', 'other/rbac.yaml', 'model: ryvn\n'],
  ])('%s for %s, case %#', (code, name, content) =>
    expectDoubt(withFiles({ [name]: content }), code, `policies/${name}`),
  );

  it('a template of a file that a glob would read', () =>
    expectDoubt(
      withFiles({ 'x.yaml.j2': VIEW }, { policies: ['policies/*.yaml'] }),
      'SuspiciousFile',
      'policies/x.yaml.j2',
    ));

  it('a policy with an ending that the glob lacks', () =>
    expectDoubt(
      withFiles({ 'x.yml': VIEW, 'ci.yml': 'a: b' }, { policies: ['policies/*.yaml'] }),
      'SuspiciousFile',
      'policies/x.yml',
    ));

  it('an empty list beside policies in JSON', () =>
    expectDoubt(
      withFiles({ 'x.json': '[]', 'y.json': policy('y', BOB, 'viewer:org') }),
      'EmptyFile',
      'policies/x.json',
    ));

  it.each([
    ['EmptyFile', ''],
    ['PlaceholderFile', LFS],
  ])('%s in a folder of its own, with no policies key', (code, content) =>
    expectDoubt(withFiles({}, { policies: undefined }).write({ 'a/b/x.yaml': content }), code, 'a/b/x.yaml'),
  );

  it('also when its folder is named, and no longer once it is excluded', async () => {
    const files = { 'x.yaml.j2': VIEW, 'other/rbac.yaml': 'model: ryvn' };
    expect((await withFiles(files).json('lint policies')).codes).toEqual(['NestedConfig', 'SuspiciousFile']);
    const policies = ['policies', '!policies/x.yaml.j2', '!policies/other'];
    expect(await outcome(withFiles(files, { policies }), 'plan')).toEqual([0]);
  });
});

it.each([
  [
    'backups and templates',
    Object.fromEntries(
      ['main.yaml.j2', 'main.yaml~', '#main.yaml#', 'main.yaml.orig', 'main.bak', 'main.yaml.gpg'].map((name) => [
        name,
        VIEW,
      ]),
    ),
  ],
  ['what macOS leaves', { '._main.yaml': Buffer.from([0, 5, 22, 7, 0, 0]), '.DS_Store': Buffer.alloc(8) }],
  [
    'documentation',
    { 'README.md': VIEW, 'guide.md': `Write this:\n\n${VIEW}`, 'x.yaml.example': VIEW, 'make.py': VIEW },
  ],
  ['a policy that is commented out', { 'x.yaml': VIEW.replace(/^/gm, '# ') }],
  [
    "other tools' odd files",
    {
      'tsconfig.jsonc': '// a\n{}',
      'nginx.yaml.j2': 'a: {{ b }}',
      VERSION: '1.0',
      'logo.png': LFS,
      '.prettierrc.json': '{}',
    },
  ],
  ['tags', { 'stack.yaml': 'Resources:\n  A: {Name: !Ref B}\n', 'ci.yml': 'a:\n  script: !reference [.b, script]\n' }],
  [
    'keys like ours',
    { 'a.yaml': 'domain: a\nexpires: 2027-01-01\n', 'b.yaml': 'description: |\n  members:\n  - user:a\n' },
  ],
  [
    'Kubernetes',
    {
      'k8s/rbac.yaml': yaml({
        apiVersion: 'rbac.authorization.k8s.io/v1',
        kind: 'Role',
        metadata: { name: 'a' },
        rules: [],
      }),
    },
  ],
  [
    'a Helm chart',
    {
      'c/Chart.yaml': 'name: c\ndescription: d\n',
      'c/values.yaml': '# None yet\n',
      'c/templates/a.yaml': '{{- if .Values.a }}\nkind: Service\n{{- end }}\n',
      'c/templates/b.yaml': '{{ include "b" . }}\n',
    },
  ],
  ['an output that is being written', { 'plan.json': '' }],
])('says nothing of %s', async (_, files) => {
  const result = await withFiles(files).json('plan');
  expect([result.code, result.codes, result.changes]).toEqual([0, [], [`remove ${ANN} viewer:org`]]);
});

describe.each([
  ['among the policies', 'policies/', {}],
  ['with no policies key', '', { policies: undefined }],
])("another tool's files %s", (_, folder, config) => {
  const CHART = { 'c/Chart.yaml': 'name: c\nversion: 1\n' };
  it.each([
    { 'cdk.context.json': '{}', 'data/list.json': '[]', 'version.json': '"1.2.3"', 'answer.json': '42' },
    { 'roles/web/defaults/main.yml': '---\n# defaults file for web\n' },
    { ...CHART, 'c/values.yaml': '', 'c/ci/default-values.yaml': '{}', 'c/crds/none.yaml': '' },
    { 'group_vars/vault.yml': '$ANSIBLE_VAULT;1.1;AES256\n6162\n' },
    { 'secrets.yaml.gpg': 'x', 'secrets.yaml.enc': 'x', 'dump.json.gz': 'x' },
    { 'app/rbac.yaml': 'policies: [{name: a, effect: allow}]', 'api/rbac.yaml': 'model: a.conf\npolicy: a.csv\n' },
    { 'templates/main.yaml.j2': VIEW, 'new-policy.yaml.template': VIEW },
    { 'venv/lib/x.json': '{}', 'venv/x.yaml': '', 'venv/y.yaml': '{}' },
  ])('raise no doubt: %j', async (files) => {
    const placed = Object.entries(files).map(([name, content]) => [folder + name, content]);
    const space = onBranch(withFiles({}, config)).write({ '.gitignore': 'venv\n', ...Object.fromEntries(placed) });
    const result = await space.json('plan');
    expect([result.code, result.codes, result.changes]).toEqual([0, [], [`remove ${ANN} viewer:org`]]);
  });
});

it("says nothing of an editor's lock, or of the file that its own output goes to", async () => {
  const space = withFiles({});
  symlinkSync('ann@host.123', space.path('policies/.#main.yaml'));
  const output = openSync(space.path('policies/x.json'), 'w');
  const { code } = await space.spawn('plan --format json', { stdio: ['ignore', output, 'pipe'] });
  closeSync(output);
  expect([code, JSON.parse(space.read('policies/x.json')).diagnostics]).toEqual([0, []]);
});

it.each([
  ['!drafts', ['UnusedExclusion'], '"!policies/drafts"'],
  ['!policies/darfts', ['UnusedExclusion'], 'whole path'],
  ['!*.yaml', ['UnusedExclusion'], 'whole path'],
  ['!policies/drafts', [], ''],
  ['!**/later', [], ''],
])('the exclusion %s gives %j', async (rule, codes, hint) => {
  const result = await withFiles(
    { 'drafts/x.yaml': yaml(policy('x', BOB, 'viewer:org')) },
    { policies: ['policies', rule] },
  ).json('plan');
  expect([result.code, result.codes, result.json.diagnostics[0]?.hint ?? '']).toEqual([
    0,
    codes,
    expect.stringContaining(hint),
  ]);
});

describe('in git', () => {
  function withSubmodule(path, config) {
    const space = onBranch(withFiles({}, config));
    space.git(
      '-c',
      'protocol.file.allow=always',
      'submodule',
      'add',
      onBranch(workspace({ 'p.yaml': VIEW })).dir,
      path,
    );
    space.commit();
    return space;
  }

  it.each([
    ['as a clone leaves it', (space) => space.git('submodule', 'deinit', '--all')],
    ['deleted', (space) => space.write({ 'policies/shared': null })],
    ['in an archive', (space) => (space.git('submodule', 'deinit', '--all'), space.write({ '.git': null }))],
    [
      'with no .gitmodules',
      (space) => (space.git('submodule', 'deinit', '--all'), space.write({ '.gitmodules': null })),
    ],
  ])('doubts a submodule %s', async (_, undo) => {
    const space = withSubmodule('policies/shared');
    expect(await outcome(space, 'plan --detailed-exitcode')).toEqual([0]);
    undo(space);
    await expectDoubt(space, 'NotCheckedOut', 'policies/shared');
  });

  it.each([
    ['vendor/x', ['policies'], []],
    ['policies/x', ['policies', '!policies/x'], []],
    ['policies/x', ['policies/*.yaml'], []],
    ['policies/x', ['policies/**/*.yaml'], ['NotCheckedOut']],
  ])('a missing submodule %s under %j gives %j, and does not stop --tip', async (path, policies, codes) => {
    const space = withSubmodule(path, { policies });
    space.git('submodule', 'deinit', '--all');
    expect((await space.json('lint')).codes).toEqual(codes);
    expect((await space.run('apply --yes --no-prune --tip HEAD')).code).toBe(0);
  });

  it('warns when the base had a submodule that is gone, and follows one that was moved', async () => {
    const space = withSubmodule('policies/shared');
    space.git('mv', 'policies/shared', 'policies/common');
    expect((await space.json('plan --base HEAD --offline')).json).toMatchObject({ changes: [], diagnostics: [] });
    space.git('rm', '--force', 'policies/common');
    expect((await space.json('plan --base HEAD --offline')).codes).toEqual(['BrokenBase']);
  });

  it.each([
    ['policies/team/x.yaml', [], ['--no-cone', '/*', '!/policies/team/']],
    ['policies/team/x.yaml', ['--object-format=sha256'], ['--no-cone', '/*', '!/policies/team/']],
    ['policies/team', [], ['--sparse-index', '--cone', 'policies/kept']],
  ])('doubts %s, which a sparse checkout leaves out, case %#', async (file, format, patterns) => {
    const space = withGit(withFiles({ 'team/x.yaml': VIEW, 'kept/a.txt': '' }).write({ 'docs/x.yaml': 'a: b' }));
    space.git('init', ...format);
    space.commit();
    space.git('update-index', '--index-version', format.length > 0 ? '4' : '2');
    space.git('sparse-checkout', 'set', ...patterns);
    await expectDoubt(space, 'NotCheckedOut', file);
    expect((await space.spawn('lint --strict', { env: { PATH: '' } })).stdout).toContain('NotCheckedOut');
  });

  it.each([
    ['web/x.yaml', []],
    ['web', ['--sparse-index']],
  ])('with no policies key, doubts only the policy in %s that a sparse checkout leaves out', async (file, flags) => {
    const others = { 'app/package.json': '{}', 'app/compose.yaml': 'services: {}' };
    const space = onBranch(withFiles({}, { policies: undefined }).write({ ...others, 'web/x.yaml': VIEW }));
    space.git('sparse-checkout', 'set', '--cone', ...flags, 'policies', 'web');
    expect(await outcome(space, 'lint')).toEqual([0]);
    space.git('sparse-checkout', 'set', 'policies');
    await expectDoubt(space, 'NotCheckedOut', file);
    expect((await space.spawn('lint', { env: { PATH: '' } })).stdout).toContain(`${file} is left out`);
  });

  it('warns of an ignored policy, which is read all the same, and quietly does not without git', async () => {
    const space = onBranch(withFiles({})).write({
      '.gitignore': 'local*\n',
      'policies/local.yaml': VIEW,
      'policies/local-other.yaml': 'a: b',
      'policies/new.yaml': yaml(policy('new', BOB, 'viewer:org')),
      'live.json': snapshot([ROOT_ADMIN, bind(ANN, 'admin:service:api')]),
    });
    expect(await outcome(space, 'plan')).toEqual([0, 'warning GitIgnored policies/local.yaml']);
    expect((await space.spawn('lint --strict', { env: { PATH: '' } })).code).toBe(0);
    space.git('add', '--force', 'policies/local.yaml');
    expect(await outcome(space, 'plan')).toEqual([0]);
  });

  it('tells an emptied JSON file from an output by whether git has it', async () => {
    const space = onBranch(withFiles({ 'report.json': policy('view', ANN, 'viewer:org') }));
    await expectDoubt(
      space.write({ 'policies/report.json': '', 'policies/x.json': '' }),
      'EmptyFile',
      'policies/report.json',
    );
  });
});

describe('a file that held our documents at the base', () => {
  const changed = (content) => onBranch(withFiles({ 'a/b/x.json': VIEW })).write({ 'policies/a/b/x.json': content });

  it.each(['404: Not Found', '{"message":"Moved"}', '$ref: ../x.yaml', '{}', 'a: b\nc: d\n', snapshot([])])(
    'is a doubt once it holds %j',
    async (content) => {
      const space = changed(content);
      expect(await outcome(space, 'plan --base main')).toEqual([1, 'error EmptyFile policies/a/b/x.json']);
      expect(await outcome(space, 'plan --base main --no-prune')).toEqual([0, 'warning EmptyFile policies/a/b/x.json']);
    },
  );

  it('is none once it is deleted, commented out or excluded', async () => {
    const config = { policies: ['policies', '!policies/a'], provider: { type: 'file', path: 'live.json' } };
    const excluded = changed('{}').write({ 'rbac.yaml': yaml(config) });
    for (const space of [changed(null), changed(VIEW.replace(/^/gm, '# ')), excluded])
      expect(await outcome(space, 'plan --base main')).toEqual([0]);
  });
});

it.each([`can ${ANN} view`, 'who-can view', `access ${ANN}`, 'test', 'report'])('%s repeats a doubt', async (line) => {
  const space = withFiles({ 'x.yaml': LFS });
  expect((await space.run(line)).stderr).toContain('warning[PlaceholderFile]');
  expect((await space.run(`${line} --remote`)).stderr).not.toContain('PlaceholderFile');
});
