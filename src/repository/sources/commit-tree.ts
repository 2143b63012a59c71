import { posix } from 'node:path';
import { fail } from '../../core/diagnostic';
import { tooLarge } from '../../syntax/yaml';
import { commitFiles, type CommitFiles } from './commit-files';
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
  problem: () => string | undefined;
  /** Every path, from the top, that has been looked at. */
  asked: Set<string>;
}

export async function commitTree(git: Git, commit: string, root: string): Promise<CommitTree> {
  const files = commitFiles(git);
  await files.add(await git.files(commit));
  return treeOf(files, root);
}

/** The files of a commit, as seen from the folder `root`. Nothing can be read before `preload` has fetched it. */
export function treeOf(
  { top, files, folders, closed, unreadable, fetch, open }: CommitFiles,
  root: string,
): CommitTree {
  const prefix = relativePath(top, root);
  const [reached, asked] = [new Set<string>(), new Set<string>()];

  /** A path from the top of the repository, with links followed. */
  function follow(path: string): string {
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
      const target = blob?.link ? blob.bytes!.toString('utf8') : undefined;
      if (target === undefined) done.push(name);
      else if (posix.isAbsolute(target) || ++links > MOST_LINKS) outside();
      else rest.unshift(...target.split('/'));
    }
    return done.join('/') || '.';
  }

  function resolve(path: string): string {
    const real = follow(path);
    asked.add(real);
    return real;
  }

  async function withSubmodules<T>(step: () => Promise<T>): Promise<T> {
    const attempt = step();
    await Promise.allSettled([attempt]);
    if (reached.size === 0) return attempt;
    await Promise.all([...reached].map(open));
    reached.clear();
    return withSubmodules(step);
  }

  return {
    withSubmodules,
    problem: () => [...unreadable.values()].sort()[0],
    asked,
    real: (path) => posix.relative(`/${prefix}`, `/${resolve(path)}`) || '.',
    kind: (path) => (files.has(resolve(path)) ? 'file' : folders.has(resolve(path)) ? 'folder' : undefined),
    list: (folder) => Array.from(folders.get(resolve(folder)) ?? [], ([name, kind]) => ({ name, kind })),
    preload: (paths) => fetch(paths.map(resolve)),
    read(path) {
      const { bytes } =
        files.get(resolve(path)) ?? fail('UnreadableFile', `${path} is a link to nothing`, path, 'delete the link');
      return bytes ?? tooLarge(path);
    },
  };
}
