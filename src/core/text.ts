/** By code unit, so that the order is the same in every locale. */
export const compare = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);

/** The same order, but for one name that comes before all others. */
export const compareWithFirst =
  (first: string) =>
  (a: string, b: string): number =>
    Number(b === first) - Number(a === first) || compare(a, b);

/** With thousands separators. `toLocaleString` would load ICU, which costs more than a lint. */
export const number = (value: number): string => String(value).replace(/\B(?=(\d{3})+$)/g, ',');

export const count = (value: number, one: string, many = `${one}s`): string =>
  `${number(value)} ${value === 1 ? one : many}`;

/** The first few items of a list, and how many more there are. */
export function some(items: readonly string[], most = 5): string {
  const shown = items.slice(0, most).join(', ');
  return items.length > most ? `${shown} and ${number(items.length - most)} more` : shown;
}

export const quote = (text: string): string => `"${text.length > 200 ? `${text.slice(0, 200)}…` : text}"`;

/** A commit's ID, as short as git shows it. */
export const shortId = (id: string): string => id.slice(0, 7);

export const isAscii = (text: string): boolean => !/[^ -~]/.test(text);

/** Control and format characters, unusual spaces and the like: all that hides from a reader or steers a terminal. */
const INVISIBLE = String.raw`(?! )[\p{Cc}\p{Cf}\p{Cs}\p{Z}\p{Default_Ignorable_Code_Point}\u2800]`;
let invisible: RegExp | undefined;

/** Unicode classes are slow to compile, so plain text never touches them. */
const replaceInvisible = (text: string, by: (character: string) => string): string =>
  isAscii(text) ? text : text.replace((invisible ??= new RegExp(INVISIBLE, 'gu')), by);

export const codePoint = (character: string): string =>
  `U+${character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0')}`;

export function firstInvisible(text: string): string | undefined {
  let first: string | undefined;
  replaceInvisible(text, (character) => (first ??= character));
  return first;
}

/** Untrusted text as one harmless line: nothing that a terminal or a CI runner would act on. */
export function printable(text: string): string {
  if (!/[^ -~]|::|##/.test(text)) return text;
  return replaceInvisible(text, (character) => `<${codePoint(character)}>`)
    .replace(/^(\s*):(?=:)/, '$1\\:')
    .replace(/##(?=(vso)?\[)/g, '#\\#');
}

/** What a backend that names teams by their display names makes of one: "My TEam Näme" becomes my-team-name. */
export const teamSlug = (name: string): string =>
  name
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]/g, '')
    .toLowerCase()
    .replace(/[^a-z0-9_]+/g, '-')
    .replace(/^-|-$/g, '');
