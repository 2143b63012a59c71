import { posix, resolve } from 'node:path';
import { warning, type Diagnostic } from '../../core/diagnostic';
import type { ParsedFile } from '../../syntax/yaml';
import { CONFIG_NAMES, isConfig } from '../config/config';
import type { Found } from '../sources/discover';
import { trackingOf, type Tracking } from '../sources/tracking';
import type { Tree } from '../sources/tree';
import { isStandardOutput } from '../sources/working-tree';
import { hollowFile } from './hollow';
import { holdsOurs } from './sort';
import { absences, idleExclusions, oddFiles } from './unread';

export interface Survey {
  /** Warnings of what may be a skipped policy, or may be another tool's. A plan that revokes makes them errors. */
  doubts: Diagnostic[];
  warnings: Diagnostic[];
}

const OUTPUT_NAME = /(^|[._-])(plan|apply|lint|snapshot|live|compiled?|report|results?|out|output)[._-][^/]*$/i;

/** A shell empties the file that it redirects to before rbac starts, and so does `tee`. */
function isRedirection({ bytes, source: { path } }: ParsedFile, folder: string, { tracks }: Tracking): boolean {
  if (bytes.length > 0 || !/\.json$/i.test(path)) return false;
  return !(tracks(path) ?? !OUTPUT_NAME.test(posix.basename(path))) || isStandardOutput(resolve(folder, path));
}

/** Its policies are for its own system, and are being read for this one too. */
function nestedConfig({ source: { path }, documents }: ParsedFile): Diagnostic | undefined {
  if (!documents[0] || !isConfig(documents[0]) || !CONFIG_NAMES.includes(posix.basename(path))) return undefined;
  const folder = posix.dirname(path);
  if (/^[./]+$/.test(folder)) return undefined;
  const message = `${path} is a second configuration: its settings are skipped, and its policies are read as ours`;
  return warning('NestedConfig', message, path, `exclude its folder with "!${folder}", or delete it`);
}

async function gitIgnored(
  files: ParsedFile[],
  { inRepository, tracks, ignoredAmong }: Tracking,
): Promise<Diagnostic[]> {
  if (!inRepository) return [];
  const untracked = files.filter((file) => !tracks(file.source.path) && holdsOurs(file));
  const hint = 'add it with "git add --force", or delete it';
  return (await ignoredAmong(untracked.map(({ source }) => source.path))).map((path) =>
    warning('GitIgnored', `git ignores ${path}, so any other checkout would revoke what it grants`, path, hint),
  );
}

/** Looks for policies that are not being read. Only files on disk are surveyed: a commit is just compared with them. */
export async function survey(tree: Tree, found: Found | undefined, files: ParsedFile[]): Promise<Survey> {
  const { folder } = tree;
  if (folder === undefined) return { doubts: [], warnings: [] };
  const tracking = trackingOf(folder);
  const written = files.filter((file) => !isRedirection(file, folder, tracking));
  const faults = (among: ParsedFile[]) => among.flatMap((file) => hollowFile(tree, file) ?? nestedConfig(file) ?? []);
  const unread = found ? [...oddFiles(tree, found.others), ...absences(tracking, found)] : [];
  const warnings = [...(await gitIgnored(files, tracking)), ...(found ? idleExclusions(found) : [])];
  if (files.some(({ documents }) => documents.length > 0)) return { doubts: [...faults(written), ...unread], warnings };
  // Before the first document a comment only keeps a place, and finding no policy stops any revoke by itself.
  const blank = written.filter(({ source }) => source.text.trim() === '');
  return { doubts: unread, warnings: [...faults(blank), ...warnings] };
}
