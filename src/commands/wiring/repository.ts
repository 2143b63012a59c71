import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { sortedUnique } from '../../core/collections';
import { error, fail, failOnErrors, type Diagnostic } from '../../core/diagnostic';
import { hasNoDocuments, loadRepository, type Repository } from '../../repository/load';
import { discover } from '../../repository/sources/discover';
import type { Context, Project } from './context';

/** The project's policies, which must have no errors. `live` is a snapshot that the command line names. */
export async function loadPolicies(context: Context, project: Project, live?: string): Promise<Repository> {
  const skip = live === undefined ? [] : [project.pathOf(live)];
  const repository = await loadRepository(project.tree, project.settings, { now: +context.now(), skip });
  failOnErrors(repository.diagnostics);
  return repository;
}

/**
 * The named files and folders, with their own diagnostics only. The rest of the repository is read too, because a team
 * or role that they use may be declared there.
 */
export async function loadSome(
  context: Context,
  { tree, settings, pathOf }: Project,
  given: string[],
): Promise<Repository> {
  const problems: Diagnostic[] = [];
  const { file, policies } = settings.config;
  const exclusions = policies.filter(({ path }) => path.startsWith('!'));
  const named = await discover(tree, [...given.map((path) => ({ path: pathOf(path) })), ...exclusions], problems);
  const rest = file === undefined ? [] : await discover(tree, policies, []);
  const repository = await loadRepository(tree, settings, {
    now: +context.now(),
    files: sortedUnique([...named, ...rest]),
  });
  const wanted = new Set(named);
  const diagnostics = [
    ...problems,
    ...repository.diagnostics.filter(({ file: path }) => path === undefined || wanted.has(path)),
  ];
  if (file === undefined && diagnostics.length === 0 && hasNoDocuments(repository)) {
    diagnostics.push(error('NoPolicies', 'no policy was found', undefined, 'check the paths'));
  }
  return {
    ...repository,
    diagnostics,
    documents: {
      ...repository.documents,
      fixes: repository.documents.fixes.filter(({ source }) => wanted.has(source.path)),
    },
  };
}

/** Stops a flag that names a file to write from naming one that this run reads. */
export function refuseToOverwrite(
  { root, pathOf }: Project,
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
  const { config, modelFile, files } = repository;
  const inputs = () => [
    config.file,
    config.provider?.path,
    modelFile,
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
