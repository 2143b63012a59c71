import { power, systems } from './data.js';
import { make } from './parts.js';

export const powerOf = (role) => power.get(role) ?? 0;

/** From green to violet, which leaves red and amber to warnings. The name alone decides it. */
const hueOf = (role) => 165 + ([...role].reduce((sum, letter) => (sum * 31 + letter.codePointAt(0)) % 9973, 0) % 140);

/** The more a role allows, the darker. Halfway it skips the greys on which no text reads well. */
export function chip(role) {
  const element = make('b', 'role', role);
  const level = powerOf(role);
  const lightness = level < 0.5 ? 0.96 - 0.44 * level : 0.52 - 0.44 * (level - 0.5);
  element.style.background = `oklch(${lightness} ${level < 0.5 ? 0.03 + 0.12 * level : 0.08} ${hueOf(role)})`;
  element.style.color = level < 0.5 ? '#10151f' : '#fff';
  return element;
}

export const legend = () => [
  'Roles, from the least power to the most: ',
  ...[...new Set(systems.flatMap(({ rows }) => rows.flatMap(({ role, seat }) => (seat ? [] : role))))]
    .sort((a, b) => powerOf(a) - powerOf(b))
    .flatMap((role) => [chip(role), ' ']),
];
