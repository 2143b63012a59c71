import { posix } from 'node:path';
import { append, groupBy, memoize, sortedUnique } from '../../core/collections';
import { compare } from '../../core/text';
import { toYaml } from '../../syntax/write';
import { slug, uniqueNames } from '../names';
import type { Destination } from './destination';
import { SECTIONS, type Draft, type Topic } from './draft';
import { asWritten, type Ground } from './ground';

const FILE_SIZE = 256 * 1024;

/** One would be taken for the configuration, and Windows cannot check out the others. */
const RESERVED = /(^|\/)(rbac|con|prn|aux|nul|com\d|lpt\d)$/;

export interface Layout {
  /** The text of each new file, by its path. */
  files: Map<string, string>;
  /** A line of a new file, and the draft that it is from. */
  at: (path: string | undefined, line: number | undefined) => { draft: Draft; text: string } | undefined;
}

function textOf({ kind, name, spec }: Draft, ground: Ground): string {
  const { shared, system } = ground.destination;
  const named = (members?: string[]) => members && sortedUnique(members.map((member) => asWritten(ground, member)));
  const { type, displayName, id, description, maintainers, members, grants, ...rest } = spec;
  const written = {
    type,
    displayName,
    description,
    id: shared && id !== undefined ? { [system.name]: id } : id,
    systems: shared && kind === 'Team' ? [system.name] : undefined,
    maintainers: named(maintainers),
    members: named(members),
    grants: shared && grants ? { [system.name]: grants } : grants,
    ...rest,
  };
  return toYaml({ kind, metadata: { name }, spec: written });
}

/** A path without its ending. Whatever the backend calls something, it is a slug here. */
function stemOf({ section, name }: Topic, { folder, prefix, sections }: Destination): string {
  if (section && sections.includes(section)) return posix.join(folder, section, prefix + slug(name));
  return posix.join(folder, prefix + (section ? SECTIONS[section] : '') + slug(name));
}

/** A file for each topic, and more where it would be large. None has the name of one that `exists`. */
export function layOut(drafts: Draft[], ground: Ground, exists: (path: string) => boolean): Layout {
  const { destination } = ground;
  const unique = uniqueNames((stem) => RESERVED.test(stem) || exists(stem + destination.ending));
  const files = new Map<string, string>();
  const parts = new Map<string, { draft: Draft; text: string }[]>();
  for (const group of groupBy(drafts, ({ topic }) => `${topic.section}/${topic.name}`).values()) {
    let [path, whole] = ['', ''];
    for (const draft of group) {
      if (whole === '' || whole.length > FILE_SIZE) {
        [path, whole] = [unique(stemOf(draft.topic, destination)) + destination.ending, ''];
      }
      const text = (whole && '---\n') + textOf(draft, ground);
      files.set(path, (whole += text));
      append(parts, path, { draft, text });
    }
  }
  const linesOf = memoize((path: string) =>
    (parts.get(path) ?? []).flatMap(({ draft, text }) =>
      text
        .slice(0, -1)
        .split('\n')
        .map((line) => ({ draft, text: line })),
    ),
  );
  return {
    files: new Map([...files].sort(([a], [b]) => compare(a, b))),
    at: (path = '', line = 1) => linesOf(path)[line - 1],
  };
}
