import { fail } from '../../core/diagnostic';
import { quote } from '../../core/text';
import { VERSION } from '../../generated/data';
import { TEMPLATES } from '../../generated/templates';
import type { Credential } from '../../providers/setup';

export interface PipelineOptions {
  branch: string;
  /** From the top of the repository to the configuration. */
  configPath: string;
  credential?: Credential;
}

const PACKAGE = `rbac-gitops@${VERSION}`;

const INSTALL = `- uses: actions/setup-node@v4
  with:
    node-version: 22
- name: Install rbac
  env:
    PACKAGE: \${{ vars.RBAC_PACKAGE || '${PACKAGE}' }}
  run: npm install --global --install-links "$PACKAGE"`;

const KEEP_AUDIT = `- uses: actions/upload-artifact@v4
  if: always()
  with:
    name: rbac-audit-\${{ github.run_attempt }}
    path: \${{ runner.temp }}/audit.jsonl
    if-no-files-found: ignore`;

/** A secret holds only text, so a credential that is a file is written out first. */
const writeOut = (variable: string) =>
  `export ${variable}="$RUNNER_TEMP/${variable.toLowerCase()}"\n(umask 077 && printenv ${variable}_TEXT > "$${variable}")`;

/** A placeholder alone on a line stands for a block, indented like it; an empty block takes the line away. */
function fill(name: string, values: Record<string, string>): string {
  const block = (_: string, indent: string, key: string) =>
    values[key]!.split('\n')
      .map((line) => (line ? `${indent}${line}\n` : ''))
      .join('');
  return TEMPLATES[name]!.replace(/^( *)__([A-Z_]+?)__\n/gm, block).replace(
    /__([A-Z]+)__/g,
    (_, key: string) => values[key]!,
  );
}

/** The files of a pipeline, by their path from the top of the repository. */
export function pipelineFiles(forge: string, { branch, configPath, credential }: PipelineOptions): Map<string, string> {
  const unsafe = [branch, configPath].find((word) => !/^[\w.][\w./-]*$/.test(word));
  if (unsafe !== undefined) {
    fail(
      'InvalidValue',
      `${quote(unsafe)} cannot be written into a pipeline`,
      undefined,
      'use letters, digits, dots, hyphens and slashes',
    );
  }
  const { variable, isPath } = credential ?? {};
  const secret = (use: string) =>
    variable ? `${variable}${isPath ? '_TEXT' : ''}: \${{ secrets.RBAC_${use}_CREDENTIAL }}` : '';
  const env = (use: string) => (credential ? `env:\n  ${secret(use)}` : '');
  const values = {
    ...{ INSTALL, KEEP_AUDIT, PACKAGE, BRANCH: branch, CREDENTIAL: variable ?? "The provider's credential" },
    ...{ PLAN_SECRET: secret('PLAN'), PLAN_ENV: env('PLAN'), APPLY_ENV: env('APPLY') },
    IN: configPath === 'rbac.yaml' ? '' : `--config ${configPath} `,
    PREPARE: variable && isPath ? writeOut(variable) : '',
  };
  if (forge === 'gitlab') return new Map([['.gitlab-ci.yml', fill('gitlab', values)]]);
  return new Map(
    ['plan', 'apply', 'drift'].map((job) => [`.github/workflows/rbac-${job}.yml`, fill(`github-${job}`, values)]),
  );
}
