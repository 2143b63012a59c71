import { readFileSync } from 'node:fs';
import { codeOf, fail, reasonOf } from '../../core/diagnostic';

/** A file that the user named. `name` is how they named it. */
export function readNamedFile(path: string, name: string, hint = 'check the path'): Buffer {
  try {
    return readFileSync(path);
  } catch (cause) {
    return fail(
      codeOf(cause) === 'ENOENT' ? 'PathNotFound' : 'UnreadableFile',
      `cannot read ${name}: ${reasonOf(cause)}`,
      undefined,
      hint,
    );
  }
}
