import { changes, nameOf, power } from './data.js';
import { groupBy, make, mark } from './parts.js';
import { chip } from './roles.js';

function line(change) {
  const { action, role, resource, system, details } = change;
  const label = make(
    'span',
    'label',
    make('span', '', mark(action === 'lost' ? 'state' : 'added', action), ' ', nameOf(change)),
  );
  const grant = [
    power.has(role) && !resource.startsWith('team:') ? chip(role) : role,
    ` ${resource}${system ? ` in ${system}` : ''}`,
  ];
  const notes = [details && make('span', 'quiet', ` · ${details}`), change.mark && mark('expires', change.mark)];
  return make('span', 'account', label, make('span', '', grant, notes));
}

function render(alike) {
  const [{ time, commit, credit }] = alike;
  const who = make(
    'span',
    'who',
    make('strong', '', time),
    make('span', 'block', commit),
    make('span', 'quiet', credit),
  );
  return make('div', 'entry plain', who, make('span', 'what', alike.map(line)));
}

/** A search for a resource also finds the changes to what is above it. */
export function changesView(query) {
  const covers = ({ system, resource }) => query.covers(system, resource);
  const textOf = (change) =>
    [nameOf(change), `${change.role}:${change.resource}`, ...Object.values(change)].join(' ').toLowerCase();
  const found = changes.filter(
    (change) => covers(change) && query.plain.every((word) => textOf(change).includes(word)),
  );
  const byMoment = (all) => [...groupBy(all, ({ time, commit }) => time + commit).values()];
  return {
    noun: 'change set',
    total: byMoment(changes).length,
    groups: found.length > 0 ? [{ title: 'What the policies changed, newest first', items: byMoment(found) }] : [],
    render,
  };
}
