import { holdersOf, nameOf, resources } from './data.js';
import { count, entry, groupBy, make, mark, notesOn, originOf, storyOf, table } from './parts.js';
import { chip, powerOf } from './roles.js';

const [MOST_NAMES, MOST_ON_PAPER] = [20, 100];

const named = resources.filter(({ unnamed }) => !unnamed);

export const titleOf = ({ resource, unnamed, system }) =>
  (unnamed ? `any other ${resource}` : resource) + (system.name ? ` in ${system.name}` : '');
export const tallyOf = (holders) =>
  `${count(holders.filter(({ admin }) => admin).length, 'admin')}, ${count(holders.length, 'member')} with access`;

const strongest = ({ rows }) => rows.reduce((best, row) => (powerOf(row.role) > powerOf(best.role) ? row : best));
const byPower = (a, b) => b.admin - a.admin || powerOf(strongest(b).role) - powerOf(strongest(a).role);

/** Those who hold it alike, by their strongest role. */
function line(alike, resource, most) {
  const [{ admin }] = alike;
  const { role, resource: held } = strongest(alike[0]);
  const from = held !== resource && make('span', 'quiet', ` on ${held}`);
  const names = alike.map(({ rows }) => nameOf(rows[0])).sort((a, b) => a.localeCompare(b));
  const label = make('span', 'label', make('span', '', chip(role), from, admin && mark('admin', 'admin here')));
  return make(
    'span',
    'account',
    label,
    admin || names.length <= most
      ? make('span', '', names.join(', '))
      : make('span', 'quiet', `${count(names.length, 'member')}, named in the details`),
  );
}

function details(holders) {
  const rows = holders.map(({ member, permissions, admin, rows: held }) => [
    [nameOf(held[0]), admin && mark('admin', 'admin'), held[0].person && make('span', 'quiet block', member)],
    permissions || 'what the role allows',
    held.map((row) =>
      make('span', 'block', chip(row.role), ` on ${row.resource}, ${originOf(row)}`, notesOn(row), storyOf(row)),
    ),
  ]);
  return make('div', 'body', table(['Member', 'Can', 'Comes from'], rows));
}

function render(target, holders, { isOpen, isWhole }) {
  const { resource, system } = target;
  const sorted = holders.toSorted(byPower);
  const who = make('span', 'who', make('strong', '', resource), make('span', 'quiet', tallyOf(holdersOf(target))));
  const groups = groupBy(sorted, (holder) => `${holder.admin} ${strongest(holder).role}:${strongest(holder).resource}`);
  const lines = [...groups.values()].map((alike) => line(alike, resource, isWhole ? MOST_ON_PAPER : MOST_NAMES));
  return entry(
    `${system.name ?? ''} ${resource}`.trim(),
    [who, make('span', 'what', lines)],
    () => details(sorted),
    isOpen,
  );
}

export function resourcesView(query) {
  const fits = (target) => {
    const words = query.plain.filter((word) => !titleOf(target).toLowerCase().includes(word));
    return ({ rows, admin }) =>
      rows.some((row) => query.isTicked(row, admin) && words.every((word) => row.text.includes(word)));
  };
  const isHeld = (target) => [target.own, target.above].some((holders) => holders.some(fits(target)));
  const found = (query.targets ?? named).filter(isHeld);
  return {
    noun: 'resource',
    total: named.filter(({ own, above }) => above.length > 0 || own.some(({ rows }) => rows.length > 0)).length,
    groups: [...groupBy(found, ({ system }) => system.name)].map(([name, items]) => ({
      title: name ?? 'Resources',
      items,
    })),
    render: (target, options) => render(target, holdersOf(target).filter(fits(target)), options),
  };
}
