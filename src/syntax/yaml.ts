import { Composer, Lexer, Parser, type Document, type YAMLError } from 'yaml';
import { collect, error, fail, type Diagnostic } from '../core/diagnostic';
import { LIMITS } from '../core/limits';
import { excerptOf, type Place, type Source } from '../core/source';
import { codePoint, firstInvisible } from '../core/text';
import { converter, tooDeep, type Marks } from './convert';
import { decode, type Encoding } from './decode';
import type { Node } from './node';

export interface ParsedFile extends Marks {
  bytes: Buffer;
  source: Source;
  encoding: Encoding;
  documents: Node[];
  diagnostics: Diagnostic[];
}

const HINTS: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'indent with spaces',
  BAD_INDENT: 'line it up with the entries around it, and close any open bracket',
  BAD_ALIAS: 'quote a value that starts with * or &',
  BLOCK_AS_IMPLICIT_KEY: 'check the indentation, and quote a value that holds ": "',
  MISSING_CHAR: 'look for an unclosed quote or bracket, or a missing "- " or ": "',
};
const MOST_SYNTAX_ERRORS = 20;
const UNICODE_BREAK = /[\u0085\u2028\u2029]/;

/** What pasting from a chat or a web page leaves behind breaks YAML in ways that the parser cannot name. */
function hintFor(code: YAMLError['code'], place: Place): string {
  const line = excerptOf(place).text;
  const hidden = firstInvisible(line.replaceAll('\t', ''));
  if (line.startsWith('```')) return 'delete the Markdown fence around the document';
  return hidden
    ? `replace the invisible ${codePoint(hidden)} on this line with a space`
    : (HINTS[code] ?? 'check the YAML around this line');
}

/** `- viewer: service: api` is not YAML, but the parser still reads it as nested maps, and what is meant is plain. */
const isSpacedEntry = ({ code, pos }: YAMLError, source: Source): boolean =>
  code === 'BLOCK_AS_IMPLICIT_KEY' &&
  /^ *- +[^\s:#]+( *: *[^\s:#]+)+( +#.*)?$/.test(excerptOf({ source, start: pos[0], end: pos[1] }).text);

const MEMORY_CHECK_EVERY = 100_000;
/** What the parser holds for each lexeme that is not blank until its document ends, measured on long lists, with a margin. */
const BYTES_WHILE_OPEN = 520;
/** What stays of it afterwards, measured on many small documents. */
const BYTES_KEPT = 130;

/** A file that cannot fit is refused, where Node would abort with a dump. */
function checkMemory(source: Source, start: number, needed: number): void {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loading it takes a tenth of a lint, and few runs get here
  const { heap_size_limit: limit } = (require('node:v8') as typeof import('node:v8')).getHeapStatistics();
  if (needed < limit) return;
  const message = `this file needs more memory than Node's limit of ${Math.round(limit / 2 ** 20)} MiB`;
  fail('LimitExceeded', message, { source, start, end: start }, 'split it, or raise --max-old-space-size');
}

/** Documents one at a time, with nesting checked as it grows, so that a hostile file is refused before it is built. */
function* compose(source: Source): Generator<Document.Parsed> {
  const parser = new Parser();
  const composer = new Composer({ schema: 'failsafe', uniqueKeys: false, merge: false, resolveKnownTags: false });
  let lexemes = 0;
  let closed = 0;
  for (const lexeme of new Lexer().lex(source.text)) {
    if (lexeme[0] !== ' ' && lexeme !== '\n' && ++lexemes % MEMORY_CHECK_EVERY === 0)
      checkMemory(source, parser.offset, closed * BYTES_KEPT + (lexemes - closed) * BYTES_WHILE_OPEN);
    for (const token of parser.next(lexeme)) {
      if (token.type === 'error') {
        const place = { source, start: token.offset, end: token.offset + token.source.length };
        fail('SyntaxError', token.message.slice(0, 200), place, HINTS.BAD_INDENT);
      }
      if (token.type === 'document') closed = lexemes;
      yield* composer.next(token);
    }
    if (parser.stack.length > LIMITS.depth + 2) tooDeep({ source, start: parser.offset - 1, end: parser.offset });
  }
  for (const token of parser.end()) yield* composer.next(token);
  yield* composer.end();
}

function readDocuments(file: ParsedFile): void {
  const { source, documents, diagnostics } = file;
  const conflict = /^<{7}( |\r?$)/m.exec(source.text);
  if (conflict) {
    const place = { source, start: conflict.index, end: conflict.index + 7 };
    fail('SyntaxError', 'the file holds an unresolved merge conflict', place, 'keep one side and delete the markers');
  }
  const hiddenBreak = /^[^#\n]*#[^\n\u0085\u2028\u2029]*[\u0085\u2028\u2029]/m.exec(
    UNICODE_BREAK.test(source.text) ? source.text : '',
  );
  if (hiddenBreak) {
    const end = hiddenBreak.index + hiddenBreak[0].length;
    fail(
      'InvisibleCharacter',
      'an editor may end the line here, but to YAML the comment goes on',
      { source, start: end - 1, end },
      'use an ordinary line end',
    );
  }
  const convert = converter(source, diagnostics, file);
  for (const document of compose(source)) {
    const errors = document.errors.filter((fault) => !isSpacedEntry(fault, source));
    for (const { code, message, pos } of errors.slice(0, MOST_SYNTAX_ERRORS)) {
      const place = { source, start: pos[0], end: pos[1] };
      diagnostics.push(error('SyntaxError', message.slice(0, 200), place, hintFor(code, place)));
    }
    if (errors.length > 0 || !document.contents) continue;
    const node = convert(document.contents);
    if (node.value !== null) documents.push(node);
  }
}

export function tooLarge(path: string): never {
  return fail(
    'LimitExceeded',
    'the file is larger than the limit of 16 MiB',
    path,
    'split it, or exclude it with "!path"',
  );
}

/** Parses YAML or JSON. Faults in the text come back as diagnostics, beside the documents that were sound. */
export function parseFile(bytes: Buffer, path: string): ParsedFile {
  if (bytes.length > LIMITS.fileBytes) tooLarge(path);
  const { text, encoding } = decode(bytes, path);
  // A lone CR ends a line, as do Unicode's breaks in a file with no others, but not for the parser. One character for
  // another keeps every offset true.
  const ends = text.includes('\r') ? /\r(?!\n)/g : text.includes('\n') ? undefined : new RegExp(UNICODE_BREAK, 'g');
  const source = { path, text: ends ? text.replace(ends, '\n') : text };
  const file: ParsedFile = {
    bytes,
    source,
    encoding,
    documents: [],
    diagnostics: [],
    tags: new Map(),
    lenders: new Set(),
  };
  collect(file.diagnostics, () => readDocuments(file));
  return file;
}
