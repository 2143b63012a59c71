import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { ensure, groupBy } from '../../core/collections';
import { Failure } from '../../core/diagnostic';
import { LIMITS } from '../../core/limits';
import { shortId } from '../../core/text';
import type { FileChange } from './commit-line';
import { openGit, type Blob, type Git } from './git';
import { readIndex } from './git-index';
import { isUnder } from './path-rules';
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

export type CommitFiles = ReturnType<typeof commitFiles>;

/**
 * The files and folders of a commit, by their paths from the top. There are none until they are added. A submodule is an
 * empty folder until it is opened.
 */
export function commitFiles(outer: Git) {
  const files = new Map<string, Stored>();
  const closed = new Map<string, Stored>();
  /** Why each submodule that was reached could not be read. */
  const unreadable = new Map<string, string>();
  const folders = new Map<string, Map<string, EntryKind | undefined>>([['.', new Map()]]);
  const entriesOf = (folder: string) => ensure(folders, folder, () => new Map<string, EntryKind | undefined>());

  function place(path: string, kind: EntryKind | undefined): void {
    const parent = posix.dirname(path);
    if (!folders.has(parent)) place(parent, 'folder');
    entriesOf(parent).set(posix.basename(path), kind);
    if (kind === 'folder') entriesOf(path);
  }

  /** Git has no empty folders, so one goes with its last entry. */
  function remove(path: string): void {
    const isOpenSubmodule = Boolean(folders.get(path)?.size);
    for (const known of [files, closed, folders, unreadable])
      for (const gone of isOpenSubmodule ? [...known.keys()] : [path]) if (isUnder(path, gone)) known.delete(gone);
    const parent = posix.dirname(path);
    entriesOf(parent).delete(posix.basename(path));
    if (parent !== '.' && entriesOf(parent).size === 0) remove(parent);
  }

  async function fetch(paths: string[]): Promise<void> {
    const wanted = paths
      .flatMap((path) => files.get(path) ?? [])
      .filter(({ bytes, size }) => !bytes && size <= LIMITS.fileBytes);
    for (const [git, group] of groupBy(wanted, (blob) => blob.git))
      (await git.contents(group.map(({ id }) => id))).forEach((bytes, index) => (group[index]!.bytes = bytes));
  }

  async function add(listed: Map<string, Blob>, prefix = '', git = outer): Promise<void> {
    for (const [path, blob] of listed) {
      (blob.submodule ? closed : files).set(prefix + path, { ...blob, git });
      place(prefix + path, blob.submodule ? 'folder' : blob.link ? undefined : 'file');
    }
    await fetch([...listed].filter(([, { link }]) => link).map(([path]) => prefix + path));
  }

  /** Moves on to the next commit. */
  function change(changes: FileChange[]): Promise<void> {
    for (const { path, before } of changes) if (before) remove(path);
    return add(new Map(changes.flatMap(({ path, after }) => (after ? [[path, after] as const] : []))));
  }

  /** It is no problem that one cannot be read, where the working tree is just as much without it. */
  async function open(path: string): Promise<void> {
    const [link, folder] = [closed.get(path)!, join(outer.top, path)];
    closed.delete(path);
    const inner = await listSubmodule(folder, link);
    if (inner) await add(inner.files, `${path}/`, inner.git);
    else if (isCheckedOut(folder))
      unreadable.set(path, `the submodule ${path} lacks the commit ${shortId(link.id)}: run "git fetch" in it`);
    else if (!submodulesOf(link.git).includes(folder))
      unreadable.set(path, `the submodule ${path} is no longer checked out`);
  }

  return { top: outer.top, files, folders, closed, unreadable, fetch, add, change, open };
}
