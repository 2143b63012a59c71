import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { sortedUnique } from '../../core/collections';
import { error, fail, failOnErrors, type Diagnostic } from '../../core/diagnostic';
import { loadRepository, type Repository } from '../../repository/load';
import { discover, search } from '../../repository/sources/discover';
import { hasNoDocuments } from '../../repository/system';
import type { Checkout } from './checkout';
import type { Context } from './context';

/** The checkout's policies, which must have no errors. `live` is a snapshot that the command line names. */
export async function openRepository(context: Context, checkout: Checkout, live?: string): Promise<Repository> {
  const skip = live === undefined ? [] : [checkout.pathOf(live)];
  const repository = await loadRepository(checkout.tree, checkout.config, { now: +context.now(), skip });
  failOnErrors(repository.diagnostics);
  return repository;
}

/**
 * The named files and folders, with their own diagnostics only. The rest of the repository is read too, because a team
 * or role that they use may be declared there.
 */
export async function openPaths(
  context: Context,
  { tree, config, pathOf }: Checkout,
  given: string[],
): Promise<Repository> {
  const problems: Diagnostic[] = [];
  const { file, policies } = config;
  const exclusions = policies.filter(({ path }) => path.startsWith('!'));
  const found = await search(tree, [...given.map((path) => ({ path: pathOf(path) })), ...exclusions], problems);
  const rest = file === undefined ? [] : await discover(tree, policies, []);
  const repository = await loadRepository(tree, config, {
    now: +context.now(),
    files: sortedUnique([...found.files, ...rest]),
    // An exclusion that is idle here may match elsewhere.
    found: { ...found, idleExclusions: () => [] },
  });
  const { system } = repository;
  const wanted = new Set([...found.files, ...found.others]);
  const isWanted = ({ code, file: path }: Diagnostic) =>
    path === undefined || wanted.has(path) || code === 'NotCheckedOut';
  const diagnostics = [...problems, ...repository.diagnostics.filter(isWanted)];
  if (file === undefined && diagnostics.length === 0 && hasNoDocuments(system)) {
    diagnostics.push(error('NoPolicies', 'no policy was found', undefined, 'check the paths'));
  }
  const fixes = system.documents.fixes.filter(({ source }) => wanted.has(source.path));
  return { ...repository, diagnostics, system: { ...system, documents: { ...system.documents, fixes } } };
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
    config.file,
    config.stateFile,
    config.modelFile,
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
