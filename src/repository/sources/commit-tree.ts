import { posix } from 'node:path';
import { fail } from '../../core/diagnostic';
import { tooLarge } from '../../syntax/yaml';
import { commitFiles } from './commit-files';
import type { Git } from './git';
import type { Tree } from './tree';
import { relativePath } from './working-tree';

const MOST_LINKS = 40;

export interface CommitTree extends Tree {
  /**
   * Runs a step, and again for as long as it reaches into submodules that were still closed. So those that hold no
   * policies cost nothing.
   */
  withSubmodules<T>(step: () => Promise<T>): Promise<T>;
  /** Why a submodule that was reached could not be read. */
  problems: string[];
}

/** The files of a commit, as seen from the folder `root`. Nothing can be read before `preload` has fetched it. */
export async function commitTree(git: Git, commit: string, root: string): Promise<CommitTree> {
  const prefix = relativePath(git.top, root);
  const { files, folders, blobs, closed, fetch, open } = await commitFiles(git, commit);
  const reached = new Set<string>();
  const problems: string[] = [];

  /** A path from the top of the repository, with links followed. */
  function resolve(path: string): string {
    const outside = () =>
      fail('OutsideRepository', `${path} leads out of the repository`, path, 'keep the file itself in the repository');
    if (posix.isAbsolute(path)) outside();
    const direct = prefix === '.' ? path : `${prefix}/${path}`;
    if (files.get(direct)?.link === false) return direct;
    const done: string[] = [];
    const rest = direct.split('/');
    for (let links = 0; rest.length > 0;) {
      const name = rest.shift()!;
      if (name === '..' && done.pop() === undefined) outside();
      if (name === '..' || name === '.' || name === '') continue;
      const here = [...done, name].join('/');
      if (closed.has(here)) reached.add(here);
      const blob = files.get(here);
      const target = blob?.link ? blobs.get(blob.id)!.toString('utf8') : undefined;
      if (target === undefined) done.push(name);
      else if (posix.isAbsolute(target) || ++links > MOST_LINKS) outside();
      else rest.unshift(...target.split('/'));
    }
    return done.join('/') || '.';
  }

  async function withSubmodules<T>(step: () => Promise<T>): Promise<T> {
    const attempt = step();
    await Promise.allSettled([attempt]);
    if (reached.size === 0) return attempt;
    for (const problem of await Promise.all([...reached].map(open))) if (problem) problems.push(problem);
    reached.clear();
    return withSubmodules(step);
  }

  return {
    withSubmodules,
    problems,
    real: (path) => posix.relative(`/${prefix}`, `/${resolve(path)}`) || '.',
    kind: (path) => (files.has(resolve(path)) ? 'file' : folders.has(resolve(path)) ? 'folder' : undefined),
    list: (folder) => Array.from(folders.get(resolve(folder)) ?? [], ([name, kind]) => ({ name, kind })),
    preload: (paths) => fetch(paths.map(resolve)),
    read(path) {
      const { id } =
        files.get(resolve(path)) ?? fail('UnreadableFile', `${path} is a link to nothing`, path, 'delete the link');
      return blobs.get(id) ?? tooLarge(path);
    },
  };
}
