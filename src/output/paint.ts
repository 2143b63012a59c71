import { Chalk, type ChalkInstance } from 'chalk';
import type { Env, Output } from '../core/io';

export type Paint = ChalkInstance;

export const PLAIN: Paint = new Chalk({ level: 0 });

/** Colour follows the terminal, unless FORCE_COLOR or NO_COLOR says otherwise. */
export function paintFor(output: Output, { FORCE_COLOR, NO_COLOR, TERM }: Env): Paint {
  const forced = FORCE_COLOR === undefined ? undefined : !['0', 'false'].includes(FORCE_COLOR);
  return !NO_COLOR && (forced ?? (output.isTerminal && TERM !== 'dumb')) ? new Chalk({ level: 1 }) : PLAIN;
}

/** Blocks of lines, with an empty line between them. */
export function blocks(...parts: (string[] | false | undefined)[]): string {
  const text = parts.flatMap((lines) => (lines && lines.length > 0 ? [lines.join('\n')] : [])).join('\n\n');
  return text && `${text}\n`;
}
