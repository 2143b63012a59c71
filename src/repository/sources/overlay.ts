import { posix } from 'node:path';
import type { EntryKind, Tree } from './tree';

/** A tree as it would be with these files written, for checking a result before writing it. */
export function overlay(tree: Tree, files: ReadonlyMap<string, Buffer>): Tree {
  const added = new Map<string, EntryKind>();
  for (const file of files.keys()) {
    for (let path = file; tree.kind(path) === undefined; path = posix.dirname(path))
      added.set(path, path === file ? 'file' : 'folder');
  }
  return {
    kind: (path) => added.get(path) ?? tree.kind(path),
    real: (path) => (added.has(path) ? path : tree.real(path)),
    read: (path) => files.get(path) ?? tree.read(path),
    list: (folder) => [
      ...(added.has(folder) ? [] : tree.list(folder)),
      ...[...added]
        .filter(([path]) => posix.dirname(path) === folder)
        .map(([path, kind]) => ({ name: posix.basename(path), kind })),
    ],
  };
}
