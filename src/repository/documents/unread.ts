import { posix } from 'node:path';
import { collect, warning, type Diagnostic } from '../../core/diagnostic';
import { decode } from '../../syntax/decode';
import type { Found } from '../sources/discover';
import { isNeverPolicy, isScaffold, mayBeProse, originalsOf, standsFor } from '../sources/file-names';
import { isUnder, POLICY_FILE } from '../sources/path-rules';
import type { Absence, Tracking } from '../sources/tracking';
import type { Tree } from '../sources/tree';
import { OR_EXCLUDE, placeholder } from './hollow';
import { isJson, type Places } from './places';
import { beforeProse, KINDS, showsOurs } from './signs';

/** Enough to see what a file is, and even, for UTF-16. */
const HEAD_BYTES = 64 * 1024;

/** Where git cannot make a link, as often on Windows, it writes a file that holds the target and no line end. */
function isLinkAsText(tree: Tree, path: string, text: string): boolean {
  if (!/^[^\r\n]{1,1024}$/.test(text) || posix.isAbsolute(text)) return false;
  return collect([], () => tree.kind(posix.join(posix.dirname(path), text))) === 'folder';
}

/** A template in a folder of templates is rendered outside it. */
function isRendered(path: string, { oursUnder }: Places): boolean {
  const above = /^(|.*\/)_?(?:templates?|tmpl|tpl)\//i.exec(path)?.[1];
  if (above === undefined) return false;
  const names = originalsOf(posix.basename(path));
  return oursUnder(above.slice(0, -1) || '.').some((other) => names.includes(posix.basename(other)));
}

function standIn(path: string, { mightBeOurs }: Places): Diagnostic | undefined {
  const { original, packed } = standsFor(posix.basename(path))!;
  if (!mightBeOurs(posix.join(posix.dirname(path), original), packed ? 'ordinary' : 'pointer')) return undefined;
  return placeholder(path, 'a stand-in for a file that is not here', 'fetch or unpack that file');
}

function misnamed(path: string): Diagnostic {
  const how = POLICY_FILE.test(path)
    ? 'give it an ending that "policies" matches'
    : 'render it beside itself, end its name with .yaml, .yml or .json';
  const message = `${path} seems to hold a policy, and is skipped for its name`;
  return warning('SuspiciousFile', message, path, `${how}, delete it, ${OR_EXCLUDE}`);
}

function oddFile(tree: Tree, path: string, places: Places): Diagnostic | undefined {
  const name = posix.basename(path);
  if (standsFor(name)) return standIn(path, places);
  if (isNeverPolicy(name)) return undefined;
  const text = collect([], () => decode(tree.read(path, HEAD_BYTES), path).text) ?? '';
  if (isLinkAsText(tree, path, text))
    return placeholder(path, 'the target of a link, as text', 'check it out again with core.symlinks=true');
  if (text.startsWith('#!') || !showsOurs(mayBeProse(name) ? beforeProse(text) : text)) return undefined;
  return isScaffold(name, text) || isRendered(path, places) ? undefined : misnamed(path);
}

export const oddFiles = (tree: Tree, paths: string[], places: Places): Diagnostic[] =>
  paths.flatMap((path) => oddFile(tree, path, places) ?? []);

const ABSENCES = {
  submodule: [
    'is a submodule that is not checked out',
    'run "git submodule update --init --recursive", check out with submodules in CI',
  ],
  sparse: ['is left out by a sparse checkout', 'run "git sparse-checkout add" for it'],
};

/** For `git grep`: a line that nearly every document of ours has. */
const OUR_LINE = `grants["']? *:|kind["']? *: *["']?(${KINDS.join('|')})([^A-Za-z]|$)`;

/** Far from the policies, a sparse checkout mostly leaves out other tools' files. Git still has them, and can tell. */
async function worthMissing(absent: Absence[], { search }: Tracking, { isNear }: Places): Promise<Absence[]> {
  const isSure = ({ path, isFolder, cause }: Absence) => cause === 'submodule' || isNear(isFolder ? `${path}/*` : path);
  if (absent.every(isSure)) return absent;
  const matching = await search(OUR_LINE);
  const mayHold = (path: string) => matching?.some((file) => isUnder(path, file)) ?? !isJson(path);
  return absent.filter((absence) => isSure(absence) || mayHold(absence.path));
}

export async function absences(tracking: Tracking, { covers }: Found, places: Places): Promise<Diagnostic[]> {
  return (await worthMissing(tracking.absent(covers), tracking, places)).map(({ path, cause }) => {
    const [what, how] = ABSENCES[cause];
    return warning('NotCheckedOut', `${path} ${what}, so any policy in it is skipped`, path, `${how}, ${OR_EXCLUDE}`);
  });
}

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
