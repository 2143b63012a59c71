import { posix } from 'node:path';
import { ensure } from '../../core/collections';
import { fail } from '../../core/diagnostic';
import { LIMITS } from '../../core/limits';
import { tooLarge } from '../../syntax/yaml';
import type { Git } from './git';
import type { EntryKind, Tree } from './tree';
import { relativePath } from './working-tree';

const MOST_LINKS = 40;

/** The files of a commit, as seen from the folder `root`. Nothing can be read before `preload` has fetched it. */
export async function commitTree(git: Git, commit: string, root: string): Promise<Tree & { submodules: string[] }> {
  const prefix = relativePath(git.top, root);
  const files = await git.files(commit);
  const submodules = [...files].filter(([, { submodule }]) => submodule).map(([path]) => path);
  for (const path of submodules) files.delete(path);
  const folders = new Map<string, Map<string, EntryKind | undefined>>([['.', new Map()]]);
  for (const [path, { link }] of files) {
    let kind: EntryKind | undefined = link ? undefined : 'file';
    for (let at = path, known = false; !known; at = posix.dirname(at), kind = 'folder') {
      known = folders.has(posix.dirname(at));
      ensure(folders, posix.dirname(at), () => new Map<string, EntryKind | undefined>()).set(posix.basename(at), kind);
    }
  }

  const blobs = new Map<string, Buffer>();
  async function fetch(paths: string[]): Promise<void> {
    const wanted = paths
      .flatMap((path) => files.get(path) ?? [])
      .filter(({ id, size }) => !blobs.has(id) && size <= LIMITS.fileBytes);
    (await git.contents(wanted.map(({ id }) => id))).forEach((bytes, index) => blobs.set(wanted[index]!.id, bytes));
  }
  await fetch([...files].filter(([, { link }]) => link).map(([path]) => path));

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
      const blob = files.get([...done, name].join('/'));
      const target = blob?.link ? blobs.get(blob.id)!.toString('utf8') : undefined;
      if (target === undefined) done.push(name);
      else if (posix.isAbsolute(target) || ++links > MOST_LINKS) outside();
      else rest.unshift(...target.split('/'));
    }
    return done.join('/') || '.';
  }

  return {
    submodules: submodules.map((path) => posix.relative(`/${prefix}`, `/${path}`)),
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
