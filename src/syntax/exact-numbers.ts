import { randomUUID } from 'node:crypto';

/** A number that JSON.parse would round or respell, such as a 19-digit ID, with the text that it was written as. */
class ExactNumber {
  constructor(readonly text: string) {}

  toJSON(): number {
    return Number(this.text);
  }
}

/** Finds every number in an object, and some text in strings too. It is much quicker than `TOKEN`. */
const LIKE_NUMBER = /[:,[]\s*(-?\d[\d.eE+-]*)(?=\s*[,\]}])/g;
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

const isAltered = (token: string): boolean => token[0] !== '"' && String(Number(token)) !== token;

export function hasAlteredNumbers(json: string): boolean {
  for (const [, token] of json.matchAll(LIKE_NUMBER)) if (isAltered(token!)) return true;
  return false;
}

/** Parses valid JSON so that `formatExactly` can write each number back. Node 20 has no JSON.rawJSON, hence the marks. */
export function parseExactly(json: string): unknown {
  const mark = randomUUID();
  return JSON.parse(
    json.replace(TOKEN, (token) => (isAltered(token) ? `"${mark}${token}"` : token)),
    (_, value: unknown) =>
      typeof value === 'string' && value.startsWith(mark) ? new ExactNumber(value.slice(mark.length)) : value,
  );
}

export function formatExactly(document: object, format: (document: object) => string): string {
  const mark = randomUUID();
  const marked = JSON.stringify(document, function (this: Record<string, unknown>, key, value: unknown) {
    const original = this[key];
    return original instanceof ExactNumber ? mark + original.text : value;
  });
  return format(JSON.parse(marked) as object).replace(new RegExp(`"${mark}([^"]*)"`, 'g'), '$1');
}
