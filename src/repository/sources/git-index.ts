import { existsSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';

export interface IndexEntry {
  /** From the top of the repository. A sparse index has whole folders, which end in a slash. */
  path: string;
  submodule: boolean;
  /** Git does not expect it on disk, as outside a sparse checkout. */
  skipped: boolean;
}

const HEADER_BYTES = 12;
const MODE_AT = 24;
const ID_AT = 40;
const SUBMODULE_MODE = 0o160000;
const HAS_MORE_FLAGS = 0x4000;
const SKIP_WORKTREE = 0x4000;

/** In a linked worktree or a submodule, .git is a file that names the real folder. */
function gitFolder(top: string): string {
  const path = join(top, '.git');
  return statSync(path).isFile() ? resolve(top, readFileSync(path, 'utf8').replace('gitdir:', '').trim()) : path;
}

function idBytes(folder: string): number {
  const pointer = join(folder, 'commondir');
  const common = existsSync(pointer) ? resolve(folder, readFileSync(pointer, 'utf8').trim()) : folder;
  return /^\s*objectformat\s*=\s*sha256/im.test(readFileSync(join(common, 'config'), 'utf8')) ? 32 : 20;
}

/** Version 4 gives each path as the number of bytes to drop from the one before, and the bytes to add. */
function compressedPath(bytes: Buffer, at: number, previous: Buffer): { name: Buffer; end: number } {
  let drop = bytes.readUInt8(at) & 0x7f;
  while (bytes.readUInt8(at++) & 0x80) drop = ((drop + 1) << 7) | (bytes.readUInt8(at) & 0x7f);
  const end = bytes.indexOf(0, at);
  return { name: Buffer.concat([previous.subarray(0, previous.length - drop), bytes.subarray(at, end)]), end };
}

/** See gitformat-index(5). */
function parseIndex(bytes: Buffer, idLength: number): IndexEntry[] {
  const version = bytes.readUInt32BE(4);
  if (bytes.toString('latin1', 0, 4) !== 'DIRC' || version > 4) return [];
  const entries: IndexEntry[] = [];
  let previous: Buffer = Buffer.alloc(0);
  for (let left = bytes.readUInt32BE(8), start = HEADER_BYTES; left > 0; left--) {
    const flagsAt = start + ID_AT + idLength;
    const extended = (bytes.readUInt16BE(flagsAt) & HAS_MORE_FLAGS) !== 0;
    const nameAt = flagsAt + (extended ? 4 : 2);
    const compressed = version === 4 ? compressedPath(bytes, nameAt, previous) : undefined;
    const end = compressed?.end ?? bytes.indexOf(0, nameAt);
    if (end === -1) return [];
    entries.push({
      path: compressed ? (previous = compressed.name).toString() : bytes.toString('utf8', nameAt, end),
      submodule: bytes.readUInt32BE(start + MODE_AT) === SUBMODULE_MODE,
      skipped: extended && (bytes.readUInt16BE(flagsAt + 2) & SKIP_WORKTREE) !== 0,
    });
    start = compressed ? end + 1 : start + ((end - start + 8) & ~7);
  }
  return entries;
}

/**
 * What git tracks, as far as its index file says; of a split index, that is only the recent part. It is read directly,
 * because starting git would slow every lint, and a CI image may have no git, or one that distrusts the folder.
 */
export function readIndex(top: string): IndexEntry[] {
  try {
    const folder = gitFolder(top);
    return parseIndex(readFileSync(join(folder, 'index')), idBytes(folder));
  } catch {
    return [];
  }
}
