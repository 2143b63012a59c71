import { collect, error, inOrder, isError, warning, type Diagnostic } from '../core/diagnostic';
import type { ParsedFile } from '../syntax/yaml';
import { compile } from './compile/compile';
import type { Config } from './config/load';
import type { Documents } from './documents/documents';
import { parseFiles } from './documents/files';
import { readDocuments } from './documents/read';
import { survey } from './documents/survey';
import { meaningOf } from './meaning';
import { search, type Found } from './sources/discover';
import { normalPath } from './sources/path-rules';
import type { Tree } from './sources/tree';
import { DEFAULT_SYSTEM, hasNoPolicies, type System } from './system';

/** What one tree of files says. With any error among its diagnostics it is incomplete, and must not be planned. */
export interface Repository {
  config: Config;
  /** Every file that was read. `files` lacks those that turned out to be the output of rbac. */
  paths: string[];
  files: ParsedFile[];
  system: System;
  diagnostics: Diagnostic[];
}

export interface LoadOptions {
  now: number;
  /** The files to read, in place of those that `policies` finds. */
  files?: string[];
  /** With `files`: the search whose leavings are looked through for skipped policies. */
  found?: Found;
  /** Files of the tool's own, such as a snapshot or a plan that this run names. */
  skip?: string[];
  /** Another commit's, without errors, so that what is unchanged need not be read twice. */
  earlier?: Repository;
}

async function readFiles(tree: Tree, config: Config, options: LoadOptions, diagnostics: Diagnostic[]) {
  const { files, skip = [], earlier } = options;
  const own = new Set(
    [config.file, config.modelFile, config.stateFile, ...skip].map((path) => path && normalPath(path)),
  );
  const found = files ? options.found : await search(tree, config.policies, diagnostics);
  const paths = (files ?? found!.files).filter((path) => !own.has(path));
  await tree.preload?.(paths);
  const parsed = parseFiles(tree, paths, diagnostics, earlier?.files);
  return { paths, files: parsed, ...(await survey(tree, config.policies, found, parsed)) };
}

function compileSystem(config: Config, documents: Documents, now: number, diagnostics: Diagnostic[]) {
  const { model, provider, scope, guards, file: configFile } = config;
  const system = { name: DEFAULT_SYSTEM, model, provider, scope, guards, configFile, documents, now };
  const desired = collect(diagnostics, () => compile(system, diagnostics));
  return {
    ...system,
    desired: desired ?? { bindings: new Map(), size: 0, lapsed: new Map(), external: new Set<string>() },
  };
}

function noPolicies({ file }: Config): Diagnostic {
  const hint = file ? 'write one, or run "rbac import"' : 'run "rbac init", or name the folder with -C';
  return (file ? warning : error)('NoPolicies', 'no policy was found', file, hint);
}

/** Files to documents to desired bindings. Each step goes on past a fault, so that one run shows every problem. */
export async function loadRepository(tree: Tree, config: Config, options: LoadOptions): Promise<Repository> {
  const { now, earlier } = options;
  const found: Diagnostic[] = [];
  const { paths, files, warnings, doubts } = await readFiles(tree, config, options, found);
  const sameModel = earlier && meaningOf(earlier.config.model) === meaningOf(config.model);
  const documents = readDocuments(files, config.model, found, sameModel ? earlier.system.documents : undefined);
  const system = compileSystem(config, documents, now, found);
  if (hasNoPolicies(system) && !options.files && !found.some(isError)) found.push(noPolicies(config));

  const diagnostics = inOrder([...found, ...warnings, ...doubts]);
  return {
    config,
    paths,
    files,
    system: { ...system, warnings: diagnostics.filter((item) => !isError(item)), doubts: inOrder(doubts) },
    diagnostics,
  };
}
