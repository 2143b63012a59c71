import { createHash } from 'node:crypto';
import { realpathSync } from 'node:fs';
import type { Io } from '../../core/io';
import type { Snapshot } from '../../core/snapshot';
import { decode } from '../../syntax/decode';
import { formatExactly, hasAlteredNumbers, parseExactly } from '../../syntax/exact-numbers';
import { formatJson, formatMore, LIST_END } from '../../syntax/json';
import { parseSnapshot } from '../../syntax/snapshot';
import { writeAtomically, writing } from './atomic';
import { withLock } from './lock';
import { readNamedFile } from './read-file';

export interface Stored {
  snapshot: Snapshot;
  /** A digest of the file, so that an edit by hand moves it too. */
  revision: string;
}

export interface StateFile {
  read: () => Stored;
  /** Without the revision, which is slow to work out for a large file. */
  glance: () => Snapshot;
  /** Reads and, if `edit` saves, writes, all under the file's lock. `save` returns the new revision. */
  update: <T>(edit: (stored: Stored, save: (snapshot: Snapshot) => string) => T) => Promise<T>;
}

interface Known extends Stored {
  bytes: Buffer;
  /** Whether these bytes are in our own layout, with the bindings last. */
  extendable?: boolean;
  /** Whether it holds numbers that only `formatExactly` writes back as they were. */
  exact: boolean;
}

export const EMPTY_STATE = formatJson({ formatVersion: 1, bindings: [] });

const digest = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex').slice(0, 32);

/** Fields that rbac does not know are someone else's, and a write must not round their numbers. */
function parse(bytes: Buffer, name: string): Known {
  const checked = parseSnapshot(() => bytes, name);
  const { text } = decode(bytes, name);
  const exact = hasAlteredNumbers(text);
  const snapshot = exact ? { ...(parseExactly(text) as Snapshot), formatVersion: checked.formatVersion } : checked;
  return { snapshot, revision: digest(bytes), bytes, exact };
}

/** A large first apply adds batch after batch, and formatting all that came before each time would be quadratic. */
function serialise({ bindings, ...rest }: Snapshot, last: Known | undefined): Buffer {
  if (last?.exact) return Buffer.from(formatExactly({ ...rest, bindings }, formatJson));
  const kept = last?.snapshot.bindings ?? [];
  const sameRest = () => JSON.stringify({ ...last!.snapshot, bindings: undefined }) === JSON.stringify(rest);
  if (!last?.extendable || !kept.every((binding, at) => binding === bindings[at]) || !sameRest())
    return Buffer.from(formatJson({ ...rest, bindings }));
  return Buffer.concat([
    last.bytes.subarray(0, -LIST_END.length),
    Buffer.from(formatMore(bindings.slice(kept.length))),
  ]);
}

/** A snapshot kept in a file. A missing file is an error: it is never taken for an empty state. */
export function stateFile(path: string, name: string, sleep: Io['sleep']): StateFile {
  let last: Known | undefined;
  const readBytes = () =>
    readNamedFile(path, name, 'check the path; a new state file holds {"formatVersion": 1, "bindings": []}');
  function read(): Stored {
    const bytes = readBytes();
    return (last = last?.bytes.equals(bytes) ? last : parse(bytes, name));
  }
  return {
    read,
    glance: () => parseSnapshot(readBytes, name),
    update(edit) {
      // Through a link, the lock and the rename must both reach the file itself.
      const real = writing(name, () => realpathSync(path));
      return withLock(real, name, sleep, (check) =>
        edit(read(), (snapshot) => {
          const bytes = serialise(snapshot, last);
          writeAtomically(real, name, bytes, { check });
          const [extendable, exact] = [snapshot.bindings.length > 0, last?.exact ?? false];
          last = { snapshot, revision: digest(bytes), bytes, extendable, exact };
          return last.revision;
        }),
      );
    },
  };
}
