import { posix } from 'node:path';
import { collect, error, fail, type Diagnostic, type Where } from '../../core/diagnostic';
import type { Matcher } from '../../core/pattern';
import { compare, quote } from '../../core/text';
import type { Tree } from './tree';

export interface PathRule {
  /** A file, a folder or a glob; with "!" in front, what to leave out. */
  path: string;
  at?: Where;
}

const POLICY_FILE = /\.(ya?ml|json)$/i;
/** What Notepad, or a slip of the hand, makes of a policy's file name. */
const NEARLY_POLICY_FILE = /\.((ya?ml|json)(\.txt|[ .]+)|yam|yal|ymal|yalm|yaaml|yamll|jsno|josn)$/i;
const GLOB = /[*?[{]/;

export const normalPath = (path: string): string => posix.normalize(path.replaceAll('\\', '/')).replace(/(.)\/$/, '$1');

/** Matches a path, or anything under a folder that matches. */
function matcher(pattern: string, picomatch: typeof import('picomatch') | undefined, at: Where): Matcher {
  const literal: Matcher = (path) => pattern === '.' || path === pattern || path.startsWith(`${pattern}/`);
  if (!picomatch || !GLOB.test(pattern)) return literal;
  // A glob becomes a regular expression, whose time grows by a power with each star.
  if ((pattern.match(/\*+|\{/g) ?? []).length > 4) {
    fail('LimitExceeded', `${quote(pattern)} has more than the limit of 4 wildcards`, at, 'list several simpler globs');
  }
  const matches = picomatch([pattern, `${pattern}/**`], { dot: true, noextglob: true, windows: false });
  return (path) => literal(path) || matches(path);
}

/** The files that may hold policies, sorted, each once. What cannot be searched is an error, never an omission. */
export async function discover(tree: Tree, rules: PathRule[], diagnostics: Diagnostic[]): Promise<string[]> {
  const picomatch = rules.some(({ path }) => GLOB.test(path)) ? (await import('picomatch')).default : undefined;
  const exclusions = rules
    .filter(({ path }) => path.startsWith('!'))
    .map(({ path, at }) => matcher(normalPath(path.slice(1)), picomatch, at));
  const excluded: Matcher = (path) => exclusions.some((matches) => matches(path));
  const found = new Set<string>();

  function walk(folder: string, real: string, wanted: Matcher, above: string[]): number {
    if (above.includes(real)) return 0;
    let matched = 0;
    for (const { name, kind } of tree.list(folder).sort((a, b) => compare(a.name, b.name))) {
      const path = folder === '.' ? name : `${folder}/${name}`;
      const hidden = name.startsWith('.') || name === 'node_modules';
      if (excluded(path) || (hidden && !(kind !== 'folder' && POLICY_FILE.test(name)))) continue;
      collect(diagnostics, () => {
        const isFolder = (kind ?? tree.kind(path)) === 'folder';
        const target = kind ? (real === '.' ? name : `${real}/${name}`) : tree.real(path);
        if (isFolder) matched += walk(path, target, wanted, [...above, real]);
        else if (wanted(path) && POLICY_FILE.test(name)) {
          found.add(target);
          matched++;
        } else if (wanted(path) && NEARLY_POLICY_FILE.test(name)) {
          const hint = 'end its name with .yaml, .yml or .json, or exclude it with "!path"';
          diagnostics.push(
            error('SuspiciousFile', `${path} looks like a policy file, and would be skipped`, path, hint),
          );
        }
      });
    }
    return matched;
  }

  function search({ path: written, at }: PathRule): void {
    const path = normalPath(written);
    const kind = tree.kind(path);
    if (kind === 'folder') walk(path, tree.real(path), () => true, []);
    else if (kind === 'file') {
      if (!excluded(path)) found.add(tree.real(path));
    } else if (!picomatch || !GLOB.test(path)) {
      fail('PathNotFound', `${quote(written)} does not exist`, at, 'correct the path, or create it');
    } else {
      const base = picomatch.scan(path).base || '.';
      if (tree.kind(base) !== 'folder' || walk(base, tree.real(base), matcher(path, picomatch, at), []) === 0) {
        fail('PathNotFound', `${quote(written)} matches no policy file`, at, 'correct the glob, or delete it');
      }
    }
  }

  const inclusions = rules.filter(({ path }) => !path.startsWith('!'));
  for (const rule of inclusions.length > 0 ? inclusions : [{ path: '.' }]) collect(diagnostics, () => search(rule));
  return [...found].sort();
}
