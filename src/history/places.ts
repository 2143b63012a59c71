import { posix } from 'node:path';
import { collect } from '../core/diagnostic';
import { CONFIG_NAMES, DEFAULT_CONFIG, parseConfig, type ConfigFile } from '../repository/config/config';
import type { FileChange, LineEntry } from '../repository/sources/commit-line';
import type { Git } from '../repository/sources/git';
import { namesBefore, type Names } from './names';

/** Where the configuration was at one commit. Commits that leave it as it is share one. */
export interface Place {
  /** From the top of the repository. */
  path: string;
  /** Its blob, if it was there. */
  blob?: string;
  /** True where it is not there, and had been. */
  lost: boolean;
  names: Names;
}

/** How many files of a commit went from beside one configuration to the same place beside the other. */
function movedAlong(changes: FileChange[], from: string, to: string): number {
  const added = new Set(changes.flatMap(({ path, before }) => (before ? [] : path)));
  const moved = (path: string) => posix.join(posix.dirname(to), posix.relative(`/${posix.dirname(from)}`, `/${path}`));
  return changes.filter(({ path, after }) => !after && added.has(moved(path))).length;
}

/** The file that a commit deleted as it added this configuration, if that was a move. */
function movedFrom(changes: FileChange[], { path, after }: FileChange): FileChange | undefined {
  const names = [...CONFIG_NAMES, posix.basename(path)];
  const isSame = ({ before }: FileChange) => before?.id === after?.id;
  return changes
    .filter((change) => !change.after && (isSame(change) || names.includes(posix.basename(change.path))))
    .map((change) => ({ change, evidence: movedAlong(changes, change.path, path) + Number(isSame(change)) }))
    .sort((a, b) => b.evidence - a.evidence)[0]?.change;
}

/** Follows the configuration back from today's path, through every move. */
function follow(line: LineEntry[], today: string): Place[] {
  const places = new Array<Place>(line.length);
  let place: Place = { path: today, lost: false, names: new Map() };
  for (let at = line.length - 1; at >= 0; at--) {
    const { changes } = line[at]!;
    const change = changes.find(({ path }) => path === place.path);
    places[at] = place;
    if (!change) continue;
    Object.assign(place, { blob: change.after?.id, lost: !change.after });
    place = {
      path: (change.before ? change : (movedFrom(changes, change) ?? change)).path,
      lost: false,
      names: new Map(),
    };
  }
  return places;
}

/** The place of each commit, and the last configuration that can be read. */
export async function placesOf(
  git: Git,
  line: LineEntry[],
  path: string,
): Promise<{ places: Place[]; today: ConfigFile }> {
  const places = follow(line, path);
  const distinct = [...new Set(places)].reverse();
  const written = distinct.filter(({ blob }) => blob !== undefined);
  const contents = await git.contents(written.map(({ blob }) => blob!));
  const bytesOf = new Map(written.map((place, at) => [place, contents[at]]));
  let today: ConfigFile | undefined;
  let later: { config: ConfigFile; names: Names } | undefined;
  for (const place of distinct) {
    const bytes = bytesOf.get(place);
    const config = bytes ? collect([], () => parseConfig(bytes, place.path)) : place.lost ? undefined : DEFAULT_CONFIG;
    if (!config) continue;
    if (later) place.names = namesBefore(config, later.config, later.names);
    today ??= config;
    later = { config, names: place.names };
  }
  return { places, today: today ?? DEFAULT_CONFIG };
}
