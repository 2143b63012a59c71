import { number } from '../../core/text';

export interface Section {
  title: string;
  /** List items, already escaped. A function, since most of a very large plan is never shown. */
  items: (() => string)[];
  folded?: boolean;
  /** How many things the items stand for, where one item may be several. */
  total?: number;
  /** The most of the whole that it may take, so that a flood of one thing cannot hide the next. */
  share?: number;
}

/** GitHub takes 65,536 characters in a comment. This is in bytes, which are never fewer, and leaves room for a marker. */
const LIMIT = 62_000;
/** Kept back for each section still to come: its heading, and the line that says what was left out. */
const FRAME = 300;

export const clip = (text: string, most = 600): string => (text.length > most ? `${text.slice(0, most)}…` : text);

/** Markdown that fits in a comment. Earlier sections come first, and each says how much of it was left out. */
export function fitSections(head: string[], sections: Section[]): string {
  const filled = sections.filter(({ items }) => items.length > 0);
  const parts = [...head];
  let room = LIMIT - Buffer.byteLength(head.join('\n\n')) - FRAME * filled.length;
  for (const { title, items, folded, total, share = 1 } of filled) {
    const floor = Math.max(0, room - share * LIMIT);
    const lines: string[] = [];
    for (const item of items) {
      const line = `- ${item()}`;
      if (room - Buffer.byteLength(line) - 1 < floor) break;
      room -= Buffer.byteLength(line) + 1;
      lines.push(line);
    }
    const missing = items.length - lines.length;
    if (missing > 0) lines.push(`- … ${number(missing)} more left out; the job's log has the whole plan`);
    const heading = `${title} (${number(total ?? items.length)})`;
    parts.push(
      folded
        ? `<details><summary>${heading}</summary>\n\n${lines.join('\n')}\n\n</details>`
        : `#### ${heading}\n\n${lines.join('\n')}`,
    );
  }
  return `${parts.join('\n\n')}\n`;
}
