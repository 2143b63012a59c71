import { reach } from '../core/collections';
import { error, type Diagnostic } from '../core/diagnostic';
import { quote } from '../core/text';
import { partsOf, type Node } from './node';

/** These only say what a value already is. Any other tag, even a bare `!`, asks for what rbac would not do. */
export const isPlainTag = (tag: string): boolean =>
  /^tag:yaml\.org,2002:(str|seq|map|int|float|bool|null|timestamp|merge)$/.test(tag);

const HINT = 'rbac would read the value as if the tag were not there; delete it, or quote text that starts with "!"';

export const unknownTag = (node: Node, tag: string): Diagnostic =>
  error('UnknownTag', `${quote(tag.replace('tag:yaml.org,2002:', '!!'))} is not a known tag`, node, HINT);

/** An error for each of a file's `tags` that stands in one of these documents, or that an alias brings into one. */
export function unknownTagsIn(documents: Node[], tags: ReadonlyMap<Node, string>): Diagnostic[] {
  if (tags.size === 0) return [];
  const used = reach(documents, partsOf);
  // A key, or a map that is merged, is no value of its document.
  const isWithin = ({ start }: Node) => documents.some((document) => document.start <= start && start < document.end);
  return [...tags].filter(([node]) => used.has(node) || isWithin(node)).map(([node, tag]) => unknownTag(node, tag));
}
