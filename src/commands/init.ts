import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { pipelineFiles } from '../authoring/init/pipelines';
import { configFile, starterPolicy } from '../authoring/init/starter';
import { fail } from '../core/diagnostic';
import { EXIT } from '../core/io';
import { printable } from '../core/text';
import { createFiles } from '../io/files/atomic';
import { EMPTY_STATE } from '../io/files/state-file';
import { BUILT_IN_MODELS, DEFAULT_MODEL } from '../models/load';
import { blocks } from '../output/paint';
import { PROVIDERS } from '../providers/registry';
import { CONFIG_NAMES, readConfig } from '../repository/config/config';
import { loadModel } from '../repository/config/load';
import { relativePath, repositoryRoot, workingTree } from '../repository/sources/working-tree';
import { openProject, printResult, type Context } from './wiring/context';

interface Options {
  model?: string;
  provider?: string;
  url?: string;
  org?: string;
  context?: string;
  ci?: string;
  branch: string;
}

/** The files of a new repository, and what to do next. */
async function newRepository(folder: string, name: string, options: Options) {
  const { provider: type = 'file', url, org, context } = options;
  const { model: brought, example, credential } = PROVIDERS[type]!;
  const modelName = options.model ?? brought ?? DEFAULT_MODEL;
  if (brought && modelName !== brought && BUILT_IN_MODELS.includes(modelName)) {
    fail(
      'InvalidModel',
      `the ${type} provider does not work with the ${modelName} model`,
      undefined,
      'leave out --model',
    );
  }
  const { model } = await loadModel(workingTree(folder), modelName);
  const provider = { type, ...example, ...(url && { url }), ...(org && { org }), ...(context && { context }) };
  const text = configFile(modelName === brought ? undefined : modelName, provider);
  readConfig(Buffer.from(text), name);
  const files = new Map([[name, text]]);
  const has = (path: string) => existsSync(join(folder, path));
  const newState = example.path !== undefined && !has(example.path);
  if (newState) files.set(example.path!, EMPTY_STATE);
  // Against a system that is in use, a placeholder admin would plan to remove everyone else.
  if (!has('policies'))
    files.set(newState ? 'policies/owners.yaml' : 'policies/.gitkeep', newState ? starterPolicy(model) : '');
  const setUp = `check "provider" in ${name}${credential ? `, set ${credential}` : ''}`;
  return {
    files,
    type,
    next: newState ? 'edit the policies, then run "rbac plan"' : `${setUp}, then run "rbac import"`,
  };
}

/** With --ci, a repository that exists gets just the pipeline. */
async function existingRepository(context: Context) {
  const { config } = (await openProject(context)).settings;
  return {
    files: new Map<string, string>(),
    type: config.provider?.type ?? 'file',
    next: 'set the secrets that the pipeline names, and commit it',
  };
}

function addPipeline(
  files: Map<string, string>,
  path: string,
  type: string,
  { ci, branch }: Options,
  notice: Context['notice'],
): void {
  const top = repositoryRoot(dirname(path)) ?? dirname(path);
  for (const [name, text] of pipelineFiles(ci!, {
    branch,
    configPath: relativePath(top, path),
    credential: PROVIDERS[type]!.credential,
  })) {
    const taken = name === '.gitlab-ci.yml' && existsSync(join(top, name));
    if (taken) notice('.gitlab-ci.yml exists. Add to it: include: [{ local: .gitlab/rbac.yml }]');
    files.set(relativePath(dirname(path), join(top, taken ? '.gitlab/rbac.yml' : name)), text);
  }
  if (type === 'file')
    notice('A pipeline does not keep what the file provider writes. Configure a real provider before relying on it.');
}

export async function init(context: Context, options: Options): Promise<number> {
  const wanted = resolve(context.cwd, context.configFile ?? 'rbac.yaml');
  const found =
    context.configFile === undefined ? CONFIG_NAMES.map((name) => join(context.cwd, name)).find(existsSync) : undefined;
  const path = found ?? wanted;
  const { files, type, next } =
    options.ci && existsSync(path)
      ? await existingRepository(context)
      : await newRepository(dirname(path), basename(path), options);
  if (options.ci) addPipeline(files, path, type, options, context.notice);
  createFiles(dirname(path), files);
  const names = [...files.keys()];
  printResult(context, { files: names }, () =>
    blocks(
      names.map((name) => `Created ${printable(name)}`),
      [`Next: ${printable(next)}.`],
    ),
  );
  return EXIT.done;
}
