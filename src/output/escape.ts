import { printable } from '../core/text';

const entity = (character: string) => `&#${character.charCodeAt(0)};`;
const NAMED: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** Text for HTML or XML, in content or in an attribute. */
export const markup = (text: string): string =>
  printable(text).replace(
    /[&<>"'\uFFFE\uFFFF]/g,
    (character) => NAMED[character] ?? (character === "'" ? entity(character) : '?'),
  );

/** Text for Markdown that forms no markup, link, reference or mention. An email address mentions nobody, and stays whole. */
export const markdown = (text: string): string =>
  printable(text)
    .replace(/[&<>[\]`*_~|\\$#!%]|^[-+=/]/g, (character) => NAMED[character] ?? entity(character))
    // A zero-width space is the one thing that stops a mention or an automatic link.
    .replace(/(?<![a-z0-9])@|(?<=&#3[357];)(?=\d)|(?<=:)(?=\/\/)|(?<=www)(?=\.)/gi, '$&&#8203;');

/** A name for Markdown: code, where that is safe in every renderer and in a table. */
export const markdownName = (text: string): string =>
  /^\w[\w.:/*+=-]*(?:(?<=[a-z0-9])@[\w.-]+)?$/i.test(text) ? `\`${text}\`` : markdown(text);

export const markdownTable = (head: string[], rows: string[][]): string[] =>
  [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);

/** A cell that a spreadsheet shows as text and never runs. Some split at semicolons, so a part after one is guarded too. */
export function csvCell(text: string): string {
  const safe = printable(text).replace(/(^|;)(?=[ "]*[=+\-@\uFF1D\uFF0B\uFF0D\uFF20])/g, "$1'");
  return /[",;]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

export const csvTable = (head: string[], rows: string[][]): string =>
  [head, ...rows].map((cells) => `${cells.map(csvCell).join(',')}\n`).join('');
