import { posix } from 'node:path';
import { append, groupBy } from '../../core/collections';
import { toYaml } from '../../syntax/write';
import type { Draft } from './documents';
import { uniqueNames } from './names';

const FILE_SIZE = 256 * 1024;

/** Where new files go. */
export interface Destination {
  folder: string;
  ending: string;
  /** Whether the folder has a file of this name. */
  exists: (name: string) => boolean;
}

export interface Layout {
  /** The text of each new file, by its path. */
  files: Map<string, string>;
  /** A line of a new file, and the draft that it is from. */
  at: (path: string | undefined, line: number | undefined) => { draft: Draft; text: string } | undefined;
}

/** A file's name is never one that exists, and never comes from the backend. */
export function layOut(drafts: Draft[], { folder, ending, exists }: Destination): Layout {
  const unique = uniqueNames((name) => exists(name + ending));
  const files = new Map<string, string>();
  const lines = new Map<string, { draft: Draft; text: string }[]>();
  for (const [topic, group] of groupBy(drafts, ({ topic }) => topic)) {
    let [path, text] = ['', ''];
    for (const draft of group) {
      if (text === '' || text.length > FILE_SIZE) [path, text] = [posix.join(folder, unique(topic) + ending), ''];
      const added = `${text && '---\n'}${toYaml(draft.document)}`;
      files.set(path, (text += added));
      for (const line of added.split('\n').slice(0, -1)) append(lines, path, { draft, text: line });
    }
  }
  return { files, at: (path = '', line = 1) => lines.get(path)?.[line - 1] };
}
