import { posix } from 'node:path';
import { lazy } from '../../core/collections';
import type { Diagnostic } from '../../core/diagnostic';
import type { ParsedFile } from '../../syntax/yaml';
import { GLOB, isUnder, normalPath, type PathRule } from '../sources/path-rules';
import type { Tree } from '../sources/tree';
import { chartOf, isInChart } from './helm';
import { holdsOurs } from './sort';

/**
 * How much a file's content says by itself. The less it says, the more its place has to.
 *
 * - `pointer`: it stands for content that is elsewhere.
 * - `damage`: hardly any tool would want it so, as with a file of no bytes.
 * - `opaque`: it is ciphertext, or an answer from a server.
 * - `ordinary`: other tools keep such files too, as with `{}`.
 */
export type Sign = 'pointer' | 'damage' | 'opaque' | 'ordinary';

/** A doubt that holds only if the file `path` might be one of ours. */
export interface Suspicion {
  doubt: Diagnostic;
  path: string;
  sign: Sign;
}

/** What the place of a file says of whose it is. */
export interface Places {
  mightBeOurs: (path: string, sign: Sign) => boolean;
  /** Whether a path is beside our documents, or anywhere in a folder that `policies` names. */
  isNear: (path: string) => boolean;
  /** The files at or below a folder that hold our documents. */
  oursUnder: (folder: string) => string[];
}

const SETTINGS = /^\.|^values\b|[._-]values\.\w+$/i;
const SECRETS = /(^|[._-])(secrets?|vault|credentials)\./i;

export const isJson = (path: string): boolean => /\.json$/i.test(path);

/** The files and folders that `policies` names; of a glob, the folder that it starts in. */
function namedBy(rules: PathRule[]): string[] {
  const startOf = (steps: string[]) =>
    steps
      .slice(
        0,
        [...steps, '*'].findIndex((step) => GLOB.test(step)),
      )
      .join('/');
  return rules
    .filter(({ path }) => !path.startsWith('!'))
    .map(({ path }) => startOf(normalPath(path).split('/')))
    .filter((path) => !/^[./]*$/.test(path));
}

export function placesOf(tree: Tree, rules: PathRule[], files: ParsedFile[]): Places {
  const named = namedBy(rules);
  const ours = lazy(() => files.filter(holdsOurs).map(({ source }) => source.path));
  const homes = lazy(() => new Set([...named, ...ours().map((path) => posix.dirname(path))]));
  const jsonHomes = lazy(() => new Set(ours().flatMap((path) => (isJson(path) ? posix.dirname(path) : []))));

  /** A named folder often has one for each team, whose only file may be the one in question. */
  function isBeside(path: string): boolean {
    const folder = posix.dirname(path);
    return homes().has(folder) || named.includes(posix.dirname(folder));
  }

  /** A chart may have a folder of policies in it, which is no part of the chart. */
  function isCharts(path: string): boolean {
    const chart = chartOf(tree, path);
    if (chart === undefined) return false;
    return isInChart(tree, path) || ![...homes()].some((home) => isUnder(chart, home) && isUnder(home, path));
  }

  const isNear = (path: string) => named.some((folder) => isUnder(folder, path)) || isBeside(path);

  function mightBeOurs(path: string, sign: Sign): boolean {
    const name = posix.basename(path);
    if (named.includes(path) || (sign === 'pointer' && isNear(path))) return true;
    if (SETTINGS.test(name) || isCharts(path)) return false;
    if (sign === 'pointer' || sign === 'damage') return !isJson(path) || isNear(path);
    if (!isBeside(path) || SECRETS.test(name)) return false;
    return sign === 'opaque' || !isJson(path) || jsonHomes().has(posix.dirname(path));
  }

  return { mightBeOurs, isNear, oursUnder: (folder) => ours().filter((path) => isUnder(folder, path)) };
}
