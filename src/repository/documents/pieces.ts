import { error, type Diagnostic } from '../../core/diagnostic';
import { child, type Node } from '../../syntax/node';
import { HEADING_KEYS, isAmong, isBodyKey, isExpiryKey, keysOf, type Kind } from './keys';

/** A document with a name of its own is no part of another. */
const fitsInto = (node: Node, kind: Kind): boolean =>
  keysOf(node).length > 0 &&
  !keysOf(node).includes('name') &&
  keysOf(node).every((key) => isAmong(key, [...HEADING_KEYS, 'spec']) || isBodyKey(key, kind));

/** To lose an expiry grants for good, so it counts whatever stands beside it. */
const hasExpiry = (node: Node, kind: Kind): boolean =>
  !keysOf(node).includes('kind') && [node, child(node, 'spec')].flatMap(keysOf).some((key) => isExpiryKey(key, kind));

/** Bare text, or `- user: dana`, which the space makes a map. */
const isEntry = (node: Node, listed: boolean): boolean =>
  typeof node.value === 'string' || (listed && node.fields?.size === 1 && !node.fields.has('kind') && node.size <= 3);

/** Whether a document with no kind is the rest of the one of ours above it. `listed` is for an item of a list. */
export const isTail = (node: Node, above: Kind, listed: boolean): boolean =>
  fitsInto(node, above) || hasExpiry(node, above) || isEntry(node, listed);

/** Whether it is the start of the one of ours below it. Nothing is lost with a heading alone. */
export function isHead(node: Node, below: Kind): boolean {
  const rest = keysOf(node).filter((key) => !isAmong(key, HEADING_KEYS));
  return rest.length > 0 && rest.every((key) => key === 'spec' || isBodyKey(key, below));
}

export const strayPiece = (node: Node, side: 'above' | 'below'): Diagnostic =>
  error(
    'StrayPiece',
    `this looks like a piece of the document ${side}, and on its own it would be skipped`,
    node,
    'delete the "---" between them, or move it into that document',
  );
