const SPACE = /[ \t\r\n]*/y;
const WORD = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;
/** As much of a string as is sound, without its closing quote. */
const OPEN_STRING = /"[ !#-[\]-\uffff]*(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})[ !#-[\]-\uffff]*)*/y;

/** Moves through a text. Each step says whether it found what it looks for. */
function scanner(text: string) {
  const scan = {
    at: 0,
    match(pattern: RegExp): boolean {
      pattern.lastIndex = scan.at;
      if (!pattern.test(text)) return false;
      scan.at = pattern.lastIndex;
      return true;
    },
    take(character: string | undefined): boolean {
      scan.match(SPACE);
      if (character === undefined || text[scan.at] !== character) return false;
      scan.at++;
      return true;
    },
    string: (): boolean => scan.match(SPACE) && scan.match(OPEN_STRING) && text[scan.at] === '"' && scan.take('"'),
    scalar: (): boolean => scan.match(SPACE) && (text[scan.at] === '"' ? scan.string() : scan.match(WORD)),
  };
  return scan;
}

function firstFault(text: string): number {
  const scan = scanner(text);
  const closers: string[] = [];
  for (;;) {
    if (closers.at(-1) === '}' && !(scan.string() && scan.take(':'))) return scan.at;
    const closer = scan.take('{') ? '}' : scan.take('[') ? ']' : undefined;
    if (!closer && !scan.scalar()) return scan.at;
    if (closer && !scan.take(closer)) {
      closers.push(closer);
      continue;
    }
    while (scan.take(closers.at(-1))) closers.pop();
    if (closers.length === 0 || !scan.take(',')) return scan.at;
    const comma = scan.at - 1;
    if (scan.take(closers.at(-1))) return comma;
  }
}

/**
 * Where a text stops being JSON. JSON.parse gives a position for some faults only, and blames a trailing comma on the
 * bracket after it.
 */
export function jsonFault(text: string): { line: number; column: number } {
  const at = firstFault(text);
  const lines = (at === text.length ? text.trimEnd() : text.slice(0, at)).split(/\r\n?|\n/);
  return { line: lines.length, column: lines.at(-1)!.length + 1 };
}
