import { posix } from 'node:path';
import { warning, type Diagnostic } from '../../core/diagnostic';
import { textOf, type Node } from '../../syntax/node';
import { unrenderedIn } from '../../syntax/template';
import type { ParsedFile } from '../../syntax/yaml';
import type { Tree } from '../sources/tree';
import { isInChart } from './helm';
import { KINDS, showsOurs } from './signs';
import { holdsOurs } from './sort';

export const OR_EXCLUDE = 'or exclude it with "!path"';

export const placeholder = (path: string, what: string, how: string): Diagnostic =>
  warning(
    'PlaceholderFile',
    `${path} is ${what}, so any policy that it stands for is skipped`,
    path,
    `${how}, ${OR_EXCLUDE}`,
  );

const PLACEHOLDERS: [RegExp, what: string, how: string][] = [
  [/^version https:\/\/git-lfs/, 'a git LFS pointer', 'run "git lfs pull"'],
  [/annex\/objects\//, 'a git-annex pointer', 'run "git annex get"'],
  [/^(\$ANSIBLE_VAULT|-----BEGIN|GITCRYPT)|ENC\[/, 'encrypted', 'decrypt it first'],
  [/^\S*[./]\S*\s*$/, 'the target of a link, as text', 'check it out again with core.symlinks=true'],
];

/** No tool's YAML is bare text, one expression of a template, or what SOPS makes of a whole file. */
const isOpaque = ({ source, start, depth, fields }: Node): boolean =>
  depth === 0 ||
  source.text.startsWith('{{', start) ||
  (fields?.size === 2 && fields.has('sops') && fields.has('data'));

function describePlaceholder({ source: { path, text } }: ParsedFile): Diagnostic {
  if (unrenderedIn(text)) return placeholder(path, 'a template that was not rendered', 'render it first');
  const known = PLACEHOLDERS.find(([pattern]) => pattern.test(text));
  return placeholder(path, known?.[1] ?? 'text with no keys', known?.[2] ?? 'restore its content, delete it');
}

/** Commenting documents out is a decision that a reviewer sees. A heading that is left over is not. */
function isCommentedOut(text: string): boolean {
  const uncommented = text.replace(/^[ \t]*#+ ?/gm, '');
  return showsOurs(uncommented) || (uncommented.match(/^ *(?!yaml-language)[a-z][\w-]*:(\s|$)/gm) ?? []).length > 1;
}

/** Tools' settings are often `{}`, or all comments. */
const isSettings = (tree: Tree, path: string): boolean =>
  /^(\.|values\b)/.test(posix.basename(path)) || isInChart(tree, path);

function emptied(tree: Tree, { source: { path, text } }: ParsedFile): Diagnostic | undefined {
  if (text.trim() !== '' && (isCommentedOut(text) || isSettings(tree, path))) return undefined;
  const hint = 'restore it; or, if that is meant, delete the file';
  return warning('EmptyFile', 'the file holds no document, as a failed save would leave it', path, hint);
}

const isBlank = ({ value, depth, size }: Node): boolean => value === '' || (depth === 1 && size === 1);

/** A save that stops within the first lines of a document leaves no kind, or the start of one of ours. */
const isCutShort = (node: Node): boolean =>
  node.fields !== undefined &&
  [...node.fields.keys()].every((key) => key === 'apiVersion' || key === 'kind') &&
  KINDS.some((kind) => kind.startsWith(textOf(node, 'kind') ?? '') && kind !== textOf(node, 'kind'));

function cutShort(node: Node): Diagnostic {
  const message = 'the file ends where a document begins, as a failed save would leave it';
  return warning('SuspiciousFile', message, node, `restore the rest, delete these lines, ${OR_EXCLUDE}`);
}

/** A file that was read without a fault, and has nothing or only a placeholder where its documents should be. */
export function hollowFile(tree: Tree, file: ParsedFile): Diagnostic | undefined {
  const { documents, diagnostics, source } = file;
  if (diagnostics.length > 0) return undefined;
  if (documents.every(isBlank)) return emptied(tree, file);
  const last = documents.at(-1)!;
  if (!isBlank(last) && isCutShort(last)) return cutShort(last);
  if (!documents.every(isOpaque) || holdsOurs(file) || isInChart(tree, source.path)) return undefined;
  return describePlaceholder(file);
}
