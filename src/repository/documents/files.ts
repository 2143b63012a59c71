import { isRecord } from '../../core/collections';
import { collect, type Diagnostic } from '../../core/diagnostic';
import { LIMITS } from '../../core/limits';
import { decode } from '../../syntax/decode';
import { parseFile, type ParsedFile } from '../../syntax/yaml';
import type { Tree } from '../sources/tree';
import { isChartTemplate } from './helm';

const GIT_CRYPT = '\0GITCRYPT';

const isLocked = (bytes: Buffer): boolean =>
  bytes[0] === 0 && bytes.toString('latin1', 0, GIT_CRYPT.length) === GIT_CRYPT;

/** Whether a file is a snapshot, a saved plan or other output of rbac, which may lie beside the policies. */
function isOwnOutput(bytes: Buffer, path: string): boolean {
  if (!/\.json$/i.test(path) || isLocked(bytes)) return false;
  const tooLarge = bytes.length > LIMITS.fileBytes;
  const { text } = decode(tooLarge ? bytes.subarray(0, 256) : bytes, path);
  // An audit log is not one JSON value, and a large state file is not read to its end.
  if (/^\{"timestamp":"[^"]*","kind":/.test(text) || (tooLarge && /^\s*\{\s*"formatVersion"/.test(text))) return true;
  if (!text.includes('"formatVersion"')) return false;
  try {
    const value: unknown = JSON.parse(text);
    const has = (...keys: string[]) => isRecord(value) && keys.some((key) => key in value);
    return has('formatVersion') && has('bindings', 'diagnostics') && !has('kind', 'grants', 'spec');
  } catch {
    return false;
  }
}

function parse(tree: Tree, bytes: Buffer, path: string): ParsedFile {
  // Ciphertext decodes or fails to by chance. Its header alone is bare text, as every other placeholder is.
  const file = parseFile(isLocked(bytes) ? Buffer.from(GIT_CRYPT.slice(1)) : bytes, path);
  return isChartTemplate(tree, file) ? { ...file, documents: [], diagnostics: [] } : file;
}

/** `parsed` are files from another commit, of which the unchanged need no second parse. */
export function parseFiles(
  tree: Tree,
  paths: string[],
  diagnostics: Diagnostic[],
  parsed: ParsedFile[] = [],
): ParsedFile[] {
  const known = new Map(parsed.map((file) => [file.source.path, file]));
  const files: ParsedFile[] = [];
  for (const path of paths) {
    collect(diagnostics, () => {
      const bytes = tree.read(path);
      if (known.get(path)?.bytes.equals(bytes)) files.push(known.get(path)!);
      else if (!isOwnOutput(bytes, path)) files.push(parse(tree, bytes, path));
    });
  }
  return files;
}
