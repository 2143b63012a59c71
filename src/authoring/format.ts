import type { Fix } from '../repository/documents/documents';
import { decode, encode } from '../syntax/decode';
import type { ParsedFile } from '../syntax/yaml';

export interface Rewrite {
  path: string;
  before: string;
  after: string;
  bytes: Buffer;
}

/** Replaces just the misspelt words, so that comments, order, line ends and the encoding all stay. No line is added or lost. */
export function rewrite({ bytes, source, encoding }: ParsedFile, fixes: Fix[]): Rewrite | undefined {
  const before = decode(bytes, source.path).text;
  let after = '';
  let done = 0;
  for (const { start, end, text } of fixes.toSorted((a, b) => a.start - b.start)) {
    // An alias repeats the fix of its anchor, and an entry that spans lines may have a comment inside.
    if (start < done || /[\r\n]/.test(before.slice(start, end))) continue;
    after += before.slice(done, start) + text;
    done = end;
  }
  after += before.slice(done);
  return after === before ? undefined : { path: source.path, before, after, bytes: encode(after, encoding) };
}
