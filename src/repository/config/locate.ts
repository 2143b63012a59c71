import { lstatSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fail } from '../../core/diagnostic';
import { upwards } from '../sources/working-tree';
import { CONFIG_NAMES } from './config';

export interface Location {
  /** The real path of the folder that every other path is relative to. */
  root: string;
  /** The name of the configuration file in it, if there is one. */
  file?: string;
}

export function realFolder(path: string, written = path): string {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    fail('PathNotFound', `${written} is not a folder`, undefined, 'check the path given to -C');
  }
  return realpathSync.native(path);
}

/** Finds rbac.yaml: the given file, or the nearest one up to the root of the repository. */
export function locate(cwd: string, given?: string): Location {
  const exists = (path: string) => lstatSync(path, { throwIfNoEntry: false }) !== undefined;
  if (given !== undefined) {
    const path = resolve(cwd, given);
    if (!exists(path)) fail('PathNotFound', `${given} does not exist`, undefined, 'check the path given to --config');
    return { root: realFolder(dirname(path)), file: basename(path) };
  }
  for (const root of upwards(cwd)) {
    const [file, other] = CONFIG_NAMES.filter((name) => exists(join(root, name)));
    if (other) fail('Usage', `both ${file} and ${other} exist`, other, 'delete one, or choose with --config');
    if (file) return { root, file };
  }
  return { root: cwd };
}
