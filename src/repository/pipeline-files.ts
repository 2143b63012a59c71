import { posix } from 'node:path';
import { collect } from '../core/diagnostic';
import { decode } from '../syntax/decode';
import type { Tree } from './sources/tree';

/** Where the forges look for pipelines, from the top of the repository. */
const FOLDERS = ['.github/workflows', '.gitlab'];
const FILES = ['.gitlab-ci.yml'];

/** The text of each pipeline that mentions rbac, by its path from the top. `top` leads there from the tree's folder. */
export async function readPipelines(tree: Tree, top: string): Promise<Map<string, string>> {
  const inTree = (path: string) => posix.join(top, path);
  // What cannot be read is left out, and so shows as added or deleted beside a side that can.
  const kindOf = (path: string) => collect([], () => tree.kind(inTree(path)));
  const listed = FOLDERS.filter((folder) => kindOf(folder) === 'folder').flatMap((folder) =>
    (collect([], () => tree.list(inTree(folder))) ?? []).map(({ name }) => `${folder}/${name}`),
  );
  const paths = [...FILES, ...listed].filter((path) => /\.ya?ml$/.test(path) && kindOf(path) === 'file');
  await tree.preload?.(paths.map(inTree));
  const texts = paths.map(
    (path) => [path, collect([], () => decode(tree.read(inTree(path)), path).text) ?? ''] as const,
  );
  return new Map(texts.filter(([, text]) => /\brbac(\b|_)/i.test(text)));
}
