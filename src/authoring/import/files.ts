import { groupBy } from '../../core/collections';
import { toYaml } from '../../syntax/write';
import type { Draft } from './documents';
import { uniqueNames } from './names';

const FILE_SIZE = 256 * 1024;

/** The text of each new file, by its name. A name is never one that `exists`, and never comes from the backend. */
export function layOut(drafts: Draft[], exists: (name: string) => boolean, ending: string): Map<string, string> {
  const unique = uniqueNames((name) => exists(name + ending));
  const files = new Map<string, string>();
  for (const [topic, group] of groupBy(drafts, ({ topic }) => topic)) {
    let [name, text] = ['', ''];
    for (const { document } of group) {
      if (text === '' || text.length > FILE_SIZE) [name, text] = [unique(topic) + ending, ''];
      files.set(name, (text += `${text && '---\n'}${toYaml(document)}`));
    }
  }
  return files;
}
