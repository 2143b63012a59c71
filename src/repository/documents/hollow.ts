import { reach } from '../../core/collections';
import { warning, type Diagnostic } from '../../core/diagnostic';
import { partsOf, textOf, type Node } from '../../syntax/node';
import { unrenderedIn } from '../../syntax/template';
import type { ParsedFile } from '../../syntax/yaml';
import { keysOf } from './keys';
import type { Sign, Suspicion } from './places';
import { commentsIn, KINDS, showsOurs, spellsOurs } from './signs';
import { foreignIn, holdsOurs } from './sort';

export const OR_EXCLUDE = 'or exclude it with "!path"';

export const placeholder = (path: string, what: string, how: string): Diagnostic =>
  warning(
    'PlaceholderFile',
    `${path} is ${what}, so any policy that it stands for is skipped`,
    path,
    `${how}, ${OR_EXCLUDE}`,
  );

const PLACEHOLDERS: [RegExp, Sign, what: string, how: string][] = [
  [/^version https:\/\/git-lfs/, 'pointer', 'a git LFS pointer', 'run "git lfs pull"'],
  [/annex\/objects\//, 'pointer', 'a git-annex pointer', 'run "git annex get"'],
  [/^(\$ANSIBLE_VAULT|-----BEGIN|GITCRYPT)|ENC\[/, 'opaque', 'encrypted', 'decrypt it first'],
  [
    /^(\.\.?\/.*|[^"'\n].*\.(ya?ml|json))\s*$/i,
    'pointer',
    'the target of a link, as text',
    'check it out again with core.symlinks=true',
  ],
];

/** Bare text, one expression of a template, or what SOPS makes of a whole file. */
const isKeyless = ({ source, start, depth, fields }: Node): boolean =>
  depth === 0 ||
  source.text.startsWith('{{', start) ||
  (fields?.size === 2 && fields.has('sops') && fields.has('data'));

function keyless({ source: { path, text } }: ParsedFile): Suspicion {
  const suspect = (sign: Sign, what: string, how: string) => ({ path, sign, doubt: placeholder(path, what, how) });
  if (unrenderedIn(text)) return suspect('ordinary', 'a template that was not rendered', 'render it first');
  const known = PLACEHOLDERS.find(([pattern]) => pattern.test(text));
  if (known) return suspect(known[1], known[2], known[3]);
  return suspect('ordinary', 'text with no keys', 'restore its content, delete it');
}

const ANSWER_KEY = /^([45]\d\d|message|errors?|detail|status|(status_?)?code|documentation_url)$/i;
const REFUSAL = /\b([45]\d\d|error|not found|unauthori[sz]ed|forbidden|denied|bad credentials|rate limit)\b/i;

/** What a download that failed leaves, or a reference that nothing here follows. */
function elsewhere({ documents: [node, other], source: { path, text } }: ParsedFile): Suspicion | undefined {
  const keys = other ? [] : keysOf(node);
  const isAnswer = keys.length > 0 && keys.every((key) => ANSWER_KEY.test(key)) && REFUSAL.test(text);
  if (!isAnswer && keys.join() !== '$ref') return undefined;
  const what = isAnswer ? "a server's error" : 'a reference to another file';
  return { path, sign: 'opaque', doubt: placeholder(path, what, 'put the content in its place') };
}

/** A heading that is left over is no decision to comment documents out. */
function isCommentedOut(text: string): boolean {
  const comments = commentsIn(text);
  return showsOurs(comments) || (comments.match(/^ *(?!yaml-language)[a-z][\w-]*:(\s|$)/gm) ?? []).length > 1;
}

function emptied({ source: { path, text } }: ParsedFile): Suspicion | undefined {
  if (isCommentedOut(text)) return undefined;
  const hint = `restore it, delete the file if that is meant, ${OR_EXCLUDE}`;
  const doubt = warning('EmptyFile', 'the file holds no document, as a failed save would leave it', path, hint);
  return { path, doubt, sign: text.trim() === '' ? 'damage' : 'ordinary' };
}

const isBlank = ({ value, depth, size }: Node): boolean => value === '' || (depth === 1 && size === 1);

/** A save that stops within the first lines of a document leaves no kind, or the start of one of ours. */
const isCutShort = (node: Node): boolean =>
  node.fields !== undefined &&
  [...node.fields.keys()].every((key) => key === 'apiVersion' || key === 'kind') &&
  KINDS.some((kind) => kind.startsWith(textOf(node, 'kind') ?? '') && kind !== textOf(node, 'kind'));

function cutShort(node: Node): Suspicion {
  const message = 'the file ends where a document begins, as a failed save would leave it';
  const doubt = warning('SuspiciousFile', message, node, `restore the rest, delete these lines, ${OR_EXCLUDE}`);
  return { path: node.source.path, doubt, sign: 'ordinary' };
}

/** Only a block scalar or an escape puts several lines into one value. */
const HAS_LONG_TEXT = /\|[+\d-]*[ \t]*(#.*)?$|\\n/m;

/** A policy that is text in another tool's document, such as a ConfigMap. */
function wrapped(file: ParsedFile): Suspicion | undefined {
  const { path, text } = file.source;
  const values = HAS_LONG_TEXT.test(text) ? [...reach(foreignIn(file), partsOf)] : [];
  const node = values.find(({ value }) => typeof value === 'string' && spellsOurs(value));
  if (!node) return undefined;
  const message = "a policy seems to be text inside another tool's document, where it is skipped";
  const doubt = warning('SuspiciousFile', message, node, `make it a document of its own, ${OR_EXCLUDE}`);
  return { path, doubt, sign: 'damage' };
}

/** A file that was read without a fault, and has nothing or only a placeholder where its documents should be. */
export function hollowFile(file: ParsedFile): Suspicion | undefined {
  const { documents, diagnostics } = file;
  if (diagnostics.length > 0) return undefined;
  if (documents.every(isBlank)) return emptied(file);
  const last = documents.at(-1)!;
  if (!isBlank(last) && isCutShort(last)) return cutShort(last);
  if (documents.every(isKeyless) && !holdsOurs(file)) return keyless(file);
  return elsewhere(file) ?? wrapped(file);
}
