import { number } from '../../core/text';
import { markdown, markdownName } from '../escape';
import { clip } from './sections';

/** Where a plan was made, for its heading and its links. */
export interface Whereabouts {
  /** The configuration, from the top of the repository. */
  config?: string;
  /** The address of a line of a file that the plan names, where the forge is known. */
  linkTo: (file: string, line?: number) => string | undefined;
}

/** A member that is an address. In prose a forge would make a link of it. */
const ADDRESSED = /(?<=^| )([a-z-]+:[\w.+-]*[a-z0-9]@[\w.-]*\w)(?=$|[ ,;.])/;

export const text = (value: string): string =>
  clip(value)
    .split(ADDRESSED)
    .map((part, index) => (index % 2 ? markdownName(part) : markdown(part)))
    .join('');

export const name = (value: string): string => markdownName(clip(value, 200));

export const each = <T>(items: T[], render: (item: T) => string) => items.map((item) => () => render(item));

export const nested = (lines: string[], render = text): string =>
  [
    ...lines.slice(0, 8).map((line) => render(line)),
    ...(lines.length > 8 ? [`… and ${number(lines.length - 8)} more`] : []),
  ]
    .map((line) => `\n  - ${line}`)
    .join('');

export const names = (values: string[], most: number): string =>
  values.slice(0, most).map(name).join(', ') +
  (values.length > most ? ` and ${number(values.length - most)} more` : '');

export function position({ linkTo }: Whereabouts, file: string, line?: number): string {
  const [label, link] = [text(line ? `${file}:${line}` : file), linkTo(file, line)];
  return link ? `[${label}](${link})` : label;
}
