// Unpacks what page-data.ts wrote.
import { byId, groupBy } from './parts.js';

const data = JSON.parse(byId('data').textContent);
export const { changes, hasPeople } = data;
export const power = new Map(data.roles);
const people = new Map(data.people);

export const systems = data.systems.map((packed) => {
  const system = {
    name: packed.name,
    root: packed.root,
    paths: packed.paths,
    rows: packed.rows,
    leavers: packed.leavers,
    nobodys: new Set(packed.nobodys),
  };
  const unpack = ([member, permissions, admin, ...rows]) => ({
    member,
    permissions: packed.permissions[permissions],
    admin: admin === 1,
    rows: rows.map((at) => system.rows[at]),
  });
  const shared = packed.shared.map((list) => list.map(unpack));
  const resources = packed.resources.map(({ own, above, ...named }) => ({
    system,
    ...named,
    own: own.map(unpack),
    above: shared[above],
  }));
  return Object.assign(system, { resources });
});

export const resources = systems.flatMap((system) => system.resources);

/** Everyone who can do anything on a resource. An entry of their own takes the place of the one from above. */
export function holdersOf({ own, above }) {
  const replaced = new Set(own.map(({ member }) => member));
  return [...own.filter(({ rows }) => rows.length > 0), ...above.filter(({ member }) => !replaced.has(member))];
}

export const nameOf = ({ person, member }) => people.get(person)?.name ?? person ?? member;

const shelves = systems.flatMap((system) => {
  // An account that only looks like a leaver's is shown with that leaver.
  const suspects = new Map(system.leavers.map(({ member, person }) => [member, person]));
  for (const row of system.rows) {
    Object.assign(row, { system, person: row.person ?? suspects.get(row.member) });
    const { name, email } = people.get(row.person) ?? {};
    const words = [
      row.member,
      row.person,
      name,
      email,
      system.name,
      `${row.role}:${row.resource}`,
      ...row.through,
      ...row.sources,
    ];
    row.text = words.join(' ').toLowerCase();
  }
  return [...system.rows, ...system.leavers.map((finding) => ({ ...finding, system, isFinding: true }))];
});

/** Each person with their accounts in every system, and each member who is no person. */
export const members = [...groupBy(shelves, ({ person, member }) => person ?? member)].map(([key, items]) => ({
  key,
  ...people.get(key),
  isPerson: people.has(key),
  rows: items.filter(({ isFinding }) => !isFinding),
  findings: items.filter(({ isFinding }) => isFinding),
  isNobodys: items.some(({ system, member }) => system.nobodys.has(member)),
}));
