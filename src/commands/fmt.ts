import { resolve } from 'node:path';
import { rewrite } from '../authoring/format';
import { groupBy } from '../core/collections';
import { fail, failOnErrors, isError } from '../core/diagnostic';
import { EXIT } from '../core/io';
import { printable } from '../core/text';
import { writeAtomically } from '../io/files/atomic';
import { fileDiff } from '../output/diff';
import { blocks } from '../output/paint';
import { fingerprint } from '../repository/fingerprint';
import { loadRepository } from '../repository/load';
import { overlay } from '../repository/sources/overlay';
import { openProject, printResult, type Context } from './wiring/context';
import { loadPolicies, loadSome } from './wiring/repository';

export async function fmt(context: Context, { check }: { check?: boolean }, paths: string[]): Promise<number> {
  const project = await openProject(context);
  const repository = paths.length > 0 ? await loadSome(context, project, paths) : await loadPolicies(context, project);
  failOnErrors(repository.diagnostics);
  const { files, documents, now } = repository;
  const fixes = groupBy(documents.fixes, ({ source }) => source);
  const rewrites = files.flatMap((file) => (fixes.has(file.source) && rewrite(file, fixes.get(file.source)!)) || []);
  const changed = rewrites.map(({ path }) => path);

  if (rewrites.length > 0) {
    const tree = overlay(project.tree, new Map(rewrites.map(({ path, bytes }) => [path, bytes])));
    const result = await loadRepository(tree, project.settings, {
      now,
      files: files.map(({ source }) => source.path),
      earlier: repository,
    });
    if (
      fingerprint(result) !== fingerprint(repository) ||
      result.diagnostics.some((found) => isError(found) && changed.includes(found.file!))
    ) {
      fail(
        'NonCanonical',
        'respelling would change what the policies mean, so nothing was written',
        undefined,
        'mend by hand what "rbac lint" warns of',
      );
    }
  }
  if (!check) for (const { path, bytes } of rewrites) writeAtomically(resolve(project.root, path), path, bytes);
  printResult(context, { files: changed }, () =>
    check
      ? rewrites.map(({ path, before, after }) => fileDiff(path, before, after)).join('')
      : blocks(changed.map((path) => `Formatted ${printable(path)}`)),
  );
  return check && rewrites.length > 0 ? EXIT.no : EXIT.done;
}
