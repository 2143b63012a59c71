import { resolve } from 'node:path';
import { fail, type Diagnostic } from '../../core/diagnostic';
import type { Io } from '../../core/io';
import { FORMAT_VERSION } from '../../core/snapshot';
import { printable, quote } from '../../core/text';
import { parseTime, TIME_HINT } from '../../core/time';
import { diagnosticLines } from '../../output/diagnostics';
import { blocks, paintFor, type Paint } from '../../output/paint';
import { loadSettings, type Settings } from '../../repository/config/load';
import { locate, realFolder } from '../../repository/config/locate';
import type { Tree } from '../../repository/sources/tree';
import { relativePath, workingTree } from '../../repository/sources/working-tree';
import { formatJson } from '../../syntax/json';

export interface CommonOptions {
  C?: string;
  config?: string;
  now?: string;
  format?: string;
}

/** One run of one command. */
export interface Context {
  io: Io;
  /** After -C. Paths on the command line are relative to it. */
  cwd: string;
  configFile?: string;
  format: string;
  now: () => Date;
  paint: Paint;
  notice: (message: string) => void;
}

export function createContext(io: Io, options: CommonOptions): Context {
  const moment = options.now === undefined ? undefined : parseTime(options.now);
  if (typeof moment === 'string') fail('InvalidDate', `--now ${quote(options.now!)} ${moment}`, undefined, TIME_HINT);
  return {
    io,
    cwd: realFolder(resolve(io.cwd, options.C ?? '.'), options.C),
    configFile: options.config,
    format: options.format ?? 'text',
    now: moment ? () => new Date(moment.start) : io.now,
    get paint() {
      return paintFor(io.stdout, io.env);
    },
    notice: (message) => io.stderr.write(`${printable(message)}\n`),
  };
}

/** The folder of rbac.yaml, opened. */
export interface Project {
  root: string;
  tree: Tree;
  settings: Settings;
  /** A path from the command line, as the tree names it. */
  pathOf: (given: string) => string;
}

/** `confined` is for a change that is not trusted: no path in it may lead out of the repository. */
export async function openProject({ cwd, configFile }: Context, confined = false): Promise<Project> {
  const { root, file } = locate(cwd, configFile);
  const tree = workingTree(root, confined);
  return {
    root,
    tree,
    settings: await loadSettings(tree, file),
    pathOf: (given) => relativePath(root, resolve(cwd, given)),
  };
}

export const printJson = ({ io }: Pick<Context, 'io'>, document: object): void =>
  io.stdout.write(formatJson({ formatVersion: FORMAT_VERSION, ...document }));

/** Diagnostics that are not themselves the result. */
export function printAside({ io }: Pick<Context, 'io'>, diagnostics: Diagnostic[]): void {
  if (diagnostics.length > 0) io.stderr.write(blocks(diagnosticLines(diagnostics, paintFor(io.stderr, io.env))));
}

/** A result: its JSON, or its text with the warnings on stderr. */
export function printResult(
  context: Context,
  document: object,
  text: () => string,
  diagnostics: Diagnostic[] = [],
): void {
  if (context.format === 'json') return printJson(context, { ...document, diagnostics });
  printAside(context, diagnostics);
  context.io.stdout.write(text());
}
