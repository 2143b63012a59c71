import { join } from 'node:path';
import { supportFiles } from './config/load';
import type { Repository } from './load';
import { openGit } from './sources/git';
import { normalPath, POLICY_FILE } from './sources/path-rules';
import { relativePath } from './sources/working-tree';

/** The files of a repository on disk that are not as HEAD has them, and those that may have been deleted from it. */
export async function uncommittedIn(root: string, { config, files }: Repository): Promise<string[]> {
  const git = openGit(root);
  const states = config.systems.map(({ stateFile }) => stateFile && normalPath(stateFile));
  const read = new Set([
    ...files.map(({ source }) => source.path),
    ...supportFiles(config).filter((path) => !states.includes(path)),
  ]);
  return (await git.uncommitted())
    .map(({ path, deleted }) => ({ path: relativePath(root, join(git.top, path)), deleted }))
    .filter(({ path, deleted }) => read.has(path) || (deleted && POLICY_FILE.test(path) && !path.startsWith('../')))
    .map(({ path }) => path);
}
