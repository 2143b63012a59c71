import { execFile } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { validateWorkflow } from '@action-validator/core';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { PROVIDERS } from '../../src/providers/registry';
import { BIN, fixture, ROOT, workspace } from '../support/cli.mjs';
import { ANN, bind, BOB, OWNERS, policy, ROOT_ADMIN, ROOT_USER, users } from '../support/documents.mjs';
import { forge } from '../support/forge.mjs';
import { onBranch, withGit } from '../support/git.mjs';
import { served } from '../support/http.mjs';

it.each(Object.keys(PROVIDERS))(
  'the GitHub workflows for the %s provider pass an independent validator',
  async (provider) => {
    const space = workspace({ '.git/HEAD': '', 'ops/.keep': '' });
    const workflows = (await space.json(`init -C ops --ci github --provider ${provider}`)).json.files.filter((name) =>
      name.endsWith('.yml'),
    );
    expect(workflows).toEqual(['plan', 'apply', 'drift'].map((job) => `../.github/workflows/rbac-${job}.yml`));
    for (const text of workflows.map((name) => space.read(`ops/${name}`))) {
      expect([validateWorkflow(text).errors, parse(text).permissions.contents]).toEqual([[], 'read']);
      expect(text).toContain('--config ops/rbac.yaml');
      expect(text).not.toMatch(/__|pull_request_target/);
    }
    expect(validateWorkflow('on: push\njobs: {a: {step: []}}').errors).not.toEqual([]);
  },
);

it('leaves a .gitlab-ci.yml that exists alone', async () => {
  const space = fixture('ryvn').write({ '.gitlab-ci.yml': '# mine' });
  expect([(await space.json('init --ci gitlab')).json.files, space.read('.gitlab-ci.yml')]).toEqual([
    ['.gitlab/rbac.yml'],
    '# mine',
  ]);
});

/** The shell of a job, without the install. The forge's own query for the last apply is answered by a script. */
const SCRIPTS = {
  github: (space, job) =>
    Object.values(parse(space.read(`.github/workflows/rbac-${job}.yml`)).jobs)[0].steps.flatMap(({ run }) =>
      run && !run.startsWith('npm') ? run : [],
    ),
  gitlab: (space, job) =>
    (job === 'drift' ? ['expire', 'drift'] : [job]).map((name) =>
      parse(space.read('.gitlab-ci.yml'))[`rbac-${name}`].script.join('\n'),
    ),
};

it.each(['github', 'gitlab'])('the commands of the %s pipeline plan, apply, expire and find drift', async (kind) => {
  const crowd = policy('crowd', users(9), 'viewer:org');
  const origin = await served([OWNERS, crowd], [ROOT_ADMIN, bind(users(9), 'viewer:org')]);
  await origin.run(`init --ci ${kind}`);
  const applied = onBranch(origin).git('rev-parse', 'main');
  const thread = await forge(kind);
  const tools = workspace({
    rbac: `#!/bin/sh\nexec "${process.execPath}" "${BIN}" "$@"\n`,
    gh: `#!/bin/sh\necho ${applied}\n`,
    curl: `#!/bin/sh\necho '[{"sha": "${applied}"}]'\n`,
  });
  for (const name of ['rbac', 'gh', 'curl']) chmodSync(tools.path(name), 0o755);

  async function job(name, commit) {
    const clone = withGit(workspace());
    clone.git('clone', origin.dir, '.');
    clone.git('checkout', '--detach', commit);
    const env = {
      ...{
        ...origin.env,
        ...thread.env,
        PATH: `${tools.dir}:${process.env.PATH}`,
        HOME: tools.dir,
        BASE: 'origin/main',
        BRANCH: 'main',
      },
      ...{
        RUNNER_TEMP: tools.dir,
        GITHUB_ENV: tools.write({ env: '' }).path('env'),
        CI_PROJECT_DIR: tools.dir,
        CI_DEFAULT_BRANCH: 'main',
      },
      CI_MERGE_REQUEST_TARGET_BRANCH_NAME: 'main',
    };
    const codes = [];
    for (const script of SCRIPTS[kind](origin, name)) {
      const line = `set -ea; . "$GITHUB_ENV"\n${script}`;
      codes.push(
        await new Promise((resolve) =>
          execFile('bash', ['-c', line], { cwd: clone.dir, env }, (error) => resolve(error?.code ?? 0)),
        ),
      );
    }
    return codes.filter(Boolean);
  }

  const visit = policy('visit', BOB, 'viewer:org', { expires: '2020-01-01' });
  const purge = origin.declare(OWNERS, visit).commit('Purge\n\nRbac-Allow: mass-removal');
  expect([await job('plan', purge), thread.comments.length]).toEqual([[], 1]);

  // The purge was merged and never applied. The next job must still honour its override.
  const next = origin.declare(OWNERS, visit, policy('ann', ANN, 'viewer:org')).commit();
  origin.git('branch', '-f', 'main', next);
  expect([await job('apply', purge), await job('apply', next), origin.live()]).toEqual([
    [3],
    [],
    [`${ANN} viewer:org`, `${ROOT_USER} admin:org`],
  ]);

  origin.write({ 'live.json': { formatVersion: 1, bindings: [...ROOT_ADMIN, ...bind(BOB, 'viewer:org')] } });
  expect([await job('drift', next), origin.live()]).toEqual([[2], [`${ROOT_USER} admin:org`]]);
});

it('the pre-commit hooks run', async () => {
  const hooks = parse(readFileSync(join(ROOT, '.pre-commit-hooks.yaml'), 'utf8'));
  expect(
    await Promise.all(hooks.map(async ({ entry }) => (await fixture('ryvn').run(entry.replace('rbac ', ''))).code)),
  ).toEqual([0, 0]);
});
