import { posix } from 'node:path';
import { collect, warning, type Diagnostic } from '../../core/diagnostic';
import { decode } from '../../syntax/decode';
import type { Found } from '../sources/discover';
import { isNeverPolicy, isStandIn, mayBeProse } from '../sources/file-names';
import type { Tracking } from '../sources/tracking';
import type { Tree } from '../sources/tree';
import { OR_EXCLUDE, placeholder } from './hollow';
import { showsOurs } from './signs';

/** Enough to see what a file is, and even, for UTF-16. */
const HEAD_BYTES = 64 * 1024;

/** What follows a sentence is an example. A heading passes for a comment, and so is no sentence. */
const beforeProse = (text: string): string => text.split(/^[A-Za-z](?![\w-]*["']? *[:=])/m, 1)[0]!;

/** Where git cannot make a link, as often on Windows, it writes a file that holds the target and no line end. */
function isLinkAsText(tree: Tree, path: string, text: string): boolean {
  if (!/^[^\r\n]{1,1024}$/.test(text) || posix.isAbsolute(text)) return false;
  return collect([], () => tree.kind(posix.join(posix.dirname(path), text))) === 'folder';
}

function oddFile(tree: Tree, path: string): Diagnostic | undefined {
  const name = posix.basename(path);
  if (isStandIn(name)) return placeholder(path, 'a stand-in for a file that is not here', 'fetch or unpack that file');
  if (isNeverPolicy(name)) return undefined;
  const text = collect([], () => decode(tree.read(path, HEAD_BYTES), path).text) ?? '';
  if (isLinkAsText(tree, path, text))
    return placeholder(path, 'the target of a link, as text', 'check it out again with core.symlinks=true');
  if (text.startsWith('#!') || !showsOurs(mayBeProse(name) ? beforeProse(text) : text)) return undefined;
  const hint = `render it beside itself, end its name with .yaml, .yml or .json, delete it, ${OR_EXCLUDE}`;
  return warning('SuspiciousFile', `${path} seems to hold a policy, and is skipped for its name`, path, hint);
}

export const oddFiles = (tree: Tree, paths: string[]): Diagnostic[] =>
  paths.flatMap((path) => oddFile(tree, path) ?? []);

const ABSENCES = {
  submodule: [
    'is a submodule that is not checked out',
    'run "git submodule update --init --recursive", check out with submodules in CI',
  ],
  sparse: ['is left out by a sparse checkout', 'run "git sparse-checkout add" for it'],
};

export const absences = ({ absent }: Tracking, { covers }: Found): Diagnostic[] =>
  absent(covers).map(({ path, cause }) => {
    const [what, how] = ABSENCES[cause];
    return warning('NotCheckedOut', `${path} ${what}, so any policy in it is skipped`, path, `${how}, ${OR_EXCLUDE}`);
  });

/** One with `**` stands guard over files to come. Any other that matches nothing is likely a slip, and lets drafts in. */
export function idleExclusions({ files, idleExclusions: idle }: Found): Diagnostic[] {
  return idle()
    .filter(({ path }) => !/\*\*\//.test(path))
    .map(({ path, at }) => {
      const tail = `/${path.replace(/^![./]*|\/[*]*$/g, '')}/`;
      const deeper = files.map((file) => `/${file}/`).find((file) => file.includes(tail));
      const meant = deeper?.slice(1, deeper.indexOf(tail) + tail.length - 1);
      const hint = meant ? `did you mean "!${meant}"?` : 'write the whole path from this folder, or delete the line';
      return warning('UnusedExclusion', `"${path}" excludes nothing`, at, hint);
    });
}
