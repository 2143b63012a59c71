import { resolve } from 'node:path';
import { loadConfig, type Config } from '../../repository/config/load';
import { locate } from '../../repository/config/locate';
import type { Tree } from '../../repository/sources/tree';
import { relativePath, workingTree } from '../../repository/sources/working-tree';
import type { Context } from './context';

/** The folder of rbac.yaml on disk, before any policy is read. */
export interface Checkout {
  root: string;
  tree: Tree;
  config: Config;
  /** A path from the command line, as the tree names it. */
  pathOf: (given: string) => string;
}

/** `confined` is for a change that is not trusted: no path in it may lead out of the repository. */
export async function openCheckout({ cwd, configFile }: Context, confined = false): Promise<Checkout> {
  const { root, file } = locate(cwd, configFile);
  const tree = workingTree(root, confined);
  return {
    root,
    tree,
    config: await loadConfig(tree, file),
    pathOf: (given) => relativePath(root, resolve(cwd, given)),
  };
}
