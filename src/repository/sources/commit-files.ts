import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { ensure, groupBy } from '../../core/collections';
import { Failure } from '../../core/diagnostic';
import { LIMITS } from '../../core/limits';
import { openGit, type Blob, type Git } from './git';
import { readIndex } from './git-index';
import type { EntryKind } from './tree';

interface Stored extends Blob {
  /** The repository that has it. */
  git: Git;
}

const isCheckedOut = (folder: string): boolean => existsSync(join(folder, '.git'));

const submodulesOf = ({ top }: Git): string[] =>
  readIndex(top).flatMap(({ path, submodule }) => (submodule ? join(top, path) : []));

/** The files of a submodule's commit. If it has been moved since, another folder has them. */
async function listSubmodule(folder: string, { id, git: outer }: Stored) {
  for (const candidate of (isCheckedOut(folder) ? [folder] : submodulesOf(outer)).filter(isCheckedOut)) {
    try {
      const git = openGit(candidate);
      return { git, files: await git.files(id) };
    } catch (cause) {
      if (!(cause instanceof Failure)) throw cause;
    }
  }
  return undefined;
}

/** The files and folders of a commit, by their paths from the top. A submodule is an empty folder until it is opened. */
export async function commitFiles(outer: Git, commit: string) {
  const files = new Map<string, Stored>();
  const closed = new Map<string, Stored>();
  const folders = new Map<string, Map<string, EntryKind | undefined>>([['.', new Map()]]);
  const blobs = new Map<string, Buffer>();
  const entriesOf = (folder: string) => ensure(folders, folder, () => new Map<string, EntryKind | undefined>());

  function place(path: string, kind: EntryKind | undefined): void {
    const parent = posix.dirname(path);
    if (!folders.has(parent)) place(parent, 'folder');
    entriesOf(parent).set(posix.basename(path), kind);
    if (kind === 'folder') entriesOf(path);
  }

  async function fetch(paths: string[]): Promise<void> {
    const wanted = paths
      .flatMap((path) => files.get(path) ?? [])
      .filter(({ id, size }) => !blobs.has(id) && size <= LIMITS.fileBytes);
    for (const [git, group] of groupBy(wanted, (blob) => blob.git)) {
      (await git.contents(group.map(({ id }) => id))).forEach((bytes, index) => blobs.set(group[index]!.id, bytes));
    }
  }

  async function add(prefix: string, git: Git, listed: Map<string, Blob>): Promise<void> {
    for (const [path, blob] of listed) {
      (blob.submodule ? closed : files).set(prefix + path, { ...blob, git });
      place(prefix + path, blob.submodule ? 'folder' : blob.link ? undefined : 'file');
    }
    await fetch([...listed].filter(([, { link }]) => link).map(([path]) => prefix + path));
  }

  /** Says why it cannot be read, unless the working tree is just as much without it. */
  async function open(path: string): Promise<string | undefined> {
    const [link, folder] = [closed.get(path)!, join(outer.top, path)];
    closed.delete(path);
    const inner = await listSubmodule(folder, link);
    if (inner) return void (await add(`${path}/`, inner.git, inner.files));
    if (isCheckedOut(folder))
      return `the submodule ${path} lacks the commit ${link.id.slice(0, 7)}: run "git fetch" in it`;
    return submodulesOf(link.git).includes(folder) ? undefined : `the submodule ${path} is no longer checked out`;
  }

  await add('', outer, await outer.files(commit));
  return { files, folders, blobs, closed, fetch, open };
}
