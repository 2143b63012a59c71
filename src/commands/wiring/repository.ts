import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { sortedUnique } from '../../core/collections';
import { error, fail, failOnErrors, type Diagnostic } from '../../core/diagnostic';
import { supportFiles } from '../../repository/config/load';
import { areaOf, configuredFiles } from '../../repository/files';
import { diagnosticsFor, loadRepository, type Repository } from '../../repository/load';
import { search } from '../../repository/sources/discover';
import { hasNoDocuments } from '../../repository/system';
import type { Checkout } from './checkout';
import type { Context } from './context';
import { chosen } from './systems';

/** The problems that concern the systems which --system means. */
export const concerning = (context: Context, repository: Repository): Diagnostic[] =>
  diagnosticsFor(repository, chosen(context, repository.systems));

/** The shared files, and the own files of the systems which --system means. */
export function filesOfChosen(context: Context, { systems, areas }: Repository): Set<string> {
  const names = [undefined, ...chosen(context, systems).map(({ name }) => name)];
  return new Set(names.flatMap((name) => areaOf(areas, name).paths));
}

export const readRepository = (context: Context, checkout: Checkout, live?: string): Promise<Repository> =>
  loadRepository(checkout.tree, checkout.config, {
    now: +context.now(),
    skip: live === undefined ? [] : [checkout.pathOf(live)],
  });

/** The checkout's policies, which must have no errors. `live` is a snapshot that the command line names. */
export async function openRepository(context: Context, checkout: Checkout, live?: string): Promise<Repository> {
  const repository = await readRepository(context, checkout, live);
  failOnErrors(concerning(context, repository));
  return repository;
}

/** A `--now` in the past looks like history, and is not. */
export function warnOfPastNow({ pastNow, notice }: Context, used = 'policies'): void {
  if (pastNow === undefined) return;
  notice(
    `--now only moves the clock, so this used today's ${used}. For the policies of that time, use --at ${pastNow}.`,
  );
}

/**
 * The named files and folders, with their own diagnostics only. The rest of the repository is read too, because a team
 * or role that they use may be declared there.
 */
export async function openPaths(
  context: Context,
  { tree, config, pathOf }: Checkout,
  given: string[],
): Promise<Repository & { only: Set<string> }> {
  const problems: Diagnostic[] = [];
  const { file, shared, systems } = config;
  const exclusions = [shared, ...systems.map(({ policies }) => policies)]
    .flat()
    .filter(({ path }) => path.startsWith('!'));
  const found = await search(tree, [...given.map((path) => ({ path: pathOf(path) })), ...exclusions], problems);
  const rest = file === undefined ? [] : await configuredFiles(tree, config);
  const repository = await loadRepository(tree, config, {
    now: +context.now(),
    files: sortedUnique([...found.files, ...rest]),
    // An exclusion that is idle here may match elsewhere.
    found: { ...found, idleExclusions: () => [] },
  });
  const only = new Set([...found.files, ...found.others]);
  const isWanted = ({ code, file: path }: Diagnostic) =>
    path === undefined || only.has(path) || code === 'NotCheckedOut';
  const diagnostics = [...problems, ...repository.diagnostics.filter(isWanted)];
  if (file === undefined && diagnostics.length === 0 && repository.systems.every(hasNoDocuments)) {
    diagnostics.push(error('NoPolicies', 'no policy was found', undefined, 'check the paths'));
  }
  return { ...repository, diagnostics, only };
}

/** Stops a flag that names a file to write from naming one that this run reads. */
export function refuseToOverwrite(
  { root, pathOf }: Checkout,
  repository: Repository,
  output: string | undefined,
  live?: string,
): void {
  const identity = (path: string | undefined) => {
    const stats =
      path === undefined ? undefined : statSync(resolve(root, path), { bigint: true, throwIfNoEntry: false });
    return stats && `${stats.dev} ${stats.ino}`;
  };
  const target = identity(output && pathOf(output));
  const { config, files } = repository;
  const inputs = () => [
    ...supportFiles(config),
    live && pathOf(live),
    ...files.filter(({ documents }) => documents.length > 0).map(({ source }) => source.path),
  ];
  if (target && inputs().some((path) => identity(path) === target)) {
    fail(
      'FileExists',
      `${output} is a file that rbac reads, and is not written over`,
      undefined,
      'choose another name',
    );
  }
}
