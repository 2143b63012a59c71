import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import Ajv from 'ajv';
import { applyPatch } from 'diff';
import { describe, expect, it } from 'vitest';
import { workspace } from '../support/cli.mjs';
import {
  ANN,
  bind,
  BOB,
  OWNERS,
  policy,
  repository,
  ROOT_ADMIN,
  snapshot,
  users,
  yaml,
} from '../support/documents.mjs';

describe('--format markdown', () => {
  const open = ({ stdout }) => stdout.split('<details>')[0];

  it('shows a small plan in the open: refusals, new admins, removals, and who gets what until when', async () => {
    const space = repository(
      [OWNERS, policy('a', ANN, 'admin:org'), policy('b', BOB, 'viewer:org', { expires: '2027-01-31' })],
      [ROOT_ADMIN, bind(users(9), 'viewer:org')],
    );
    const result = await space.run('plan --format markdown');
    expect([result.code, open(result)]).toEqual([
      3,
      expect.stringMatching(
        /^### rbac plan: refused[^]*MassRemoval[^]*New admins[^]*ann@[^]*Removals[^]*u8@[^]*bob@.* gets .*until 2027-01-31/,
      ),
    ]);
  });

  it('groups a large plan by grant or by person, the most powerful first, and folds the rest', async () => {
    const services = (role, count) => users(count).map((_, index) => `${role}:service:s${index}`);
    const singles = users(15, 'x').map((member, index) => policy(`x${index}`, member, `viewer:blueprint:b${index}`));
    const documents = [
      OWNERS,
      policy('a', users(30), 'viewer:org'),
      policy('b', BOB, services('admin', 3)),
      ...singles,
    ];
    const result = await repository(documents).run('plan --format markdown');
    const lines = open(result).match(/^- .*/gm);
    expect([lines[0], lines[1], lines.at(-1), lines.length]).toEqual([
      expect.stringMatching(/bob@.* gets `admin:service:s0`, `admin:service:s1`, `admin:service:s2`/),
      expect.stringMatching(/30 members.* get `viewer:org`/),
      expect.stringContaining('7 more changes'),
      11,
    ]);
    expect(
      result.stdout
        .split('<details>')
        .at(-1)
        .match(/ gets /g),
    ).toHaveLength(48);
  });

  it('keeps a grant on the whole organisation in the open, before many on single services', async () => {
    const singles = users(25).map((member, index) => policy(`x${index}`, member, `admin:service:s${index}`));
    const result = await repository([OWNERS, ...singles, policy('wide', BOB, 'developer:org')]).run(
      'plan --format markdown',
    );
    expect(open(result).match(/^- .*/m)[0]).toContain('developer:org');
  });

  it.each([
    [
      { GITHUB_SERVER_URL: 'https://git.example.com', GITHUB_REPOSITORY: 'acme/access', GITHUB_SHA: 'abc' },
      'https://git.example.com/acme/access/blob/abc',
    ],
    [
      { CI_PROJECT_URL: 'https://lab.example.com/acme/access', CI_COMMIT_SHA: 'abc' },
      'https://lab.example.com/acme/access/-/blob/abc',
    ],
    [{}, undefined],
  ])('names the configuration, and links each position where the forge is known, case %#', async (env, address) => {
    const space = workspace({
      '.git/HEAD': '',
      'ops/rbac.yaml': '',
      'ops/a (b).yaml': yaml(OWNERS),
      'live.json': snapshot([]),
    });
    const { stdout } = await space.run('plan -C ops --live ../live.json --format markdown', { env });
    expect([stdout.split('\n')[0], /\]\((.*)\)/.exec(stdout)?.[1]]).toEqual([
      '### rbac plan · `ops/rbac.yaml`',
      address && `${address}/ops/a%20%28b%29.yaml#L8`,
    ]);
  });

  it('stays under 65,000 characters, and counts what it leaves out', async () => {
    const documents = [
      OWNERS,
      policy('a', users(3000, 'admin'), 'admin:org'),
      policy('b', users(3000, 'new'), 'viewer:org'),
    ];
    const { stdout } = await repository(documents, [ROOT_ADMIN, bind(users(3000), 'viewer:org')]).run(
      'plan --format markdown',
    );
    const shown = (pattern) => stdout.match(pattern)?.length ?? 0;
    const left = [...stdout.matchAll(/… ([\d,]+) more left out/g)].map(([, total]) => Number(total.replace(',', '')));
    expect(stdout.length).toBeLessThan(65_000);
    expect([
      shown(/gets `admin:org`/g) + left[0],
      shown(/loses `viewer:org`/g) + left[1],
      shown(/gets `viewer:org`/g) + left[2],
    ]).toEqual([3000, 3000, 3000]);
    expect(shown(/loses `viewer:org`/g)).toBeGreaterThan(100);
  });

  it('escapes names, and mentions nobody', async () => {
    const names = [
      'user:@octocat',
      'team:@org/all',
      'user:`x`</details><img src=x>',
      'user:[a](https://example.com)',
      'user:a\n/close #12',
    ];
    const { stdout } = await repository([OWNERS], [ROOT_ADMIN, bind(names, 'viewer:org')]).run(
      'plan --format markdown',
    );
    expect(stdout.replace(/<\/?(details|summary)>/g, '')).not.toMatch(/[<>[\]]|@octocat|@org|:\/\/|^\/|[^&]#12|`x`/m);
    expect(stdout.match(/<\/details>/g)).toHaveLength(stdout.match(/<details>/g).length);
  });

  it('is also the job summary in GitHub Actions', async () => {
    const space = repository([OWNERS, policy('a', ANN, 'viewer:org')]);
    const env = { GITHUB_STEP_SUMMARY: space.path('summary.md') };
    await space.run('plan', { env });
    await space.run('apply --yes', { env });
    expect(space.read('summary.md')).toMatch(/^### rbac plan [^]*### rbac apply: complete/);
  });
});

it('--format diff turns the live bindings into the planned ones', async () => {
  const space = repository(
    [OWNERS, policy('a', [ANN, ...users(30).slice(2, 29)], 'viewer:org')],
    [ROOT_ADMIN, bind(users(30), 'viewer:org')],
  );
  const [before, { stdout }] = [space.live(), await space.run('plan --format diff')];
  await space.run('apply --yes');
  expect(applyPatch(`${before.join('\n')}\n`, stdout)).toBe(`${space.live().join('\n')}\n`);
});

describe('lint annotations', () => {
  const start = () =>
    workspace({
      '.git/HEAD': '',
      'ops/rbac.yaml': '',
      'ops/a, b:é.yaml': yaml(OWNERS, policy('x', ANN, ['viewr%:org', 'Viewer:org'])),
    });

  it('--format github names files from the top of the repository, escaped', async () => {
    expect((await start().run('lint -C ops --format github')).stdout.split('\n')).toEqual([
      '::error file=ops/a%2C b%3Aé.yaml,line=17,col=7,endColumn=13,title=UnknownRole::"viewr%25" is not a role; did you mean "viewer"?',
      expect.stringMatching(/^::warning .*line=18.*title=NonCanonical::/),
      '',
    ]);
  });

  it('--format sarif conforms to 2.1.0, also when the configuration is at fault', async () => {
    const schema = JSON.parse(
      readFileSync(
        createRequire(import.meta.url).resolve('@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json'),
        'utf8',
      ),
    );
    const conforms = new Ajv({ strict: false, validateFormats: false, unicodeRegExp: false }).compile({
      ...schema,
      $schema: undefined,
      id: undefined,
    });
    const [found, broken] = [
      await start().run('lint -C ops --format sarif'),
      await workspace({ 'rbac.yaml': 'a: b' }).run('lint --format sarif'),
    ];
    expect([
      found.code,
      broken.code,
      conforms(found.json),
      conforms(broken.json),
      conforms({ ...found.json, runs: [{}] }),
    ]).toEqual([1, 1, true, true, false]);
    expect(found.json.runs[0].results[0].locations[0].physicalLocation).toEqual({
      artifactLocation: { uri: 'ops/a%2C%20b%3A%C3%A9.yaml' },
      region: { startLine: 17, startColumn: 7, endColumn: 13 },
    });
  });
});
