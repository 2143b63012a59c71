import { error, type Diagnostic } from '../../core/diagnostic';
import { nearest } from '../../core/suggest';
import type { Node } from '../../syntax/node';

/** On their own above a document, these are a heading, and nothing is lost with them. */
const HEADING_KEYS = ['apiVersion', 'metadata', 'name', 'description'];
const KEYS = [
  ...HEADING_KEYS,
  ...['spec', 'expires', 'maintainers', 'external'],
  ...['permissions', 'includes', 'rules', 'action', 'resources', 'propagate'],
  ...['type', 'owner', 'draft', 'deleted', 'gated', 'contains'],
  ...['expect', 'member', 'only', 'can', 'cannot', 'resource'],
];

const keysOf = (node: Node): string[] => [...(node.fields?.keys() ?? [])];

const hasOnlyOurKeys = (node: Node): boolean =>
  keysOf(node).length > 0 && keysOf(node).every((key) => nearest(key, KEYS, key.length > 5 ? 1 : 0));

/** Bare text, or `- user: dana`, which the space makes a map. */
const isEntry = (node: Node, listed: boolean): boolean =>
  typeof node.value === 'string' || (listed && node.fields?.size === 1 && !node.fields.has('kind') && node.size <= 3);

/** Whether a document with no kind is the rest of the one of ours above it. `listed` is for an item of a list. */
export const isTail = (node: Node, listed: boolean): boolean => hasOnlyOurKeys(node) || isEntry(node, listed);

/** Whether it is the start of the one of ours below it. */
export const isHead = (node: Node): boolean =>
  hasOnlyOurKeys(node) && keysOf(node).some((key) => !HEADING_KEYS.includes(key));

export const strayPiece = (node: Node, side: 'above' | 'below'): Diagnostic =>
  error(
    'StrayPiece',
    `this looks like a piece of the document ${side}, and on its own it would be skipped`,
    node,
    'delete the "---" between them, or move it into that document',
  );
