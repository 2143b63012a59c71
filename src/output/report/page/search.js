import { holdersOf, resources, systems } from './data.js';

const nameIn = (resource) => resource.slice(resource.indexOf(':') + 1);

function matchesPattern(pattern, word) {
  const [first, ...rest] = pattern.split('*');
  let at = word.startsWith(first) && word.endsWith(rest.at(-1)) ? first.length : -1;
  for (const part of rest) if (at !== -1) at = word.includes(part, at) ? word.indexOf(part, at) + part.length : -1;
  return rest.length > 0 && at !== -1;
}

/** The resources that a word names. One that no grant names is answered by the patterns that it matches, if it could exist. */
function resourcesNamed(word) {
  const lower = ({ resource }) => resource.toLowerCase();
  const exact = resources.filter((each) => lower(each) === word);
  if (exact.length > 0 || !/[:/]./.test(word)) return exact;
  if (resources.some((each) => lower(each).startsWith(word))) return [];
  const matching = resources.filter((each) => matchesPattern(lower(each), word));
  const isPath =
    word.split(':').length > 2 && !systems.some(({ rows }) => rows.some(({ text }) => text.includes(word)));
  return matching.length > 0 || !isPath
    ? matching
    : resources.filter(({ resource, system }) => system.paths && resource === system.root);
}

const isAboutPeople = (word) =>
  systems.some(({ rows }) =>
    rows.some(({ member, person, role }) => [nameIn(member), person && nameIn(person), role].includes(word)),
  );

/** A bare name means its resources, unless it is someone's name or a role too. */
function resourcesMeant(word) {
  const named = resourcesNamed(word);
  if (named.length > 0) return named;
  const bare = resources.filter(({ resource }) => nameIn(resource).toLowerCase() === word);
  return bare.length > 0 && !isAboutPeople(word) ? bare : [];
}

/** The rows that give access on any of some resources, each with whether it makes an admin of one. */
function rowsGiving(targets) {
  const giving = new Map();
  for (const { rows, admin } of targets.flatMap(holdersOf))
    for (const row of rows) giving.set(row, admin || (giving.get(row) ?? false));
  return giving;
}

/** A part of a name also finds those who hold such a resource from above. Past this many, it is taken as plain text. */
const MOST_PARTIAL = 200;

/** What the search box and the ticks ask for. `targets` are the resources that it names, if any. */
export function query(text, ticks) {
  const words = text.toLowerCase().split(/\s+/).filter(Boolean);
  const meant = words.map(resourcesMeant);
  const plain = words.filter((_, at) => meant[at].length === 0);
  const inSystems = plain.filter((word) => systems.some(({ name }) => name === word));
  const targets = [...new Set(meant.flat())].filter(({ system }) => inSystems.every((name) => name === system.name));
  const giving = words.length > plain.length ? rowsGiving(targets) : undefined;
  const tests = plain.map((word) => {
    const partly = resources.filter(({ resource }) => resource.toLowerCase().includes(word));
    const fromAbove = rowsGiving(giving || partly.length > MOST_PARTIAL ? [] : partly);
    return (row) => row.text.includes(word) || fromAbove.has(row);
  });
  const isAdmin = (row) => (giving ? giving.get(row) : row.admin || row.resourceAdmin);
  const isTicked = (row, admin) => ticks.length === 0 || ticks.some((tick) => (tick === 'admin' ? admin : row[tick]));
  return {
    words,
    plain,
    targets: giving && targets,
    isEmpty: words.length + ticks.length === 0,
    /** Whether a grant on a resource may bear on what is asked. */
    covers: (system, held) =>
      !giving ||
      targets.some(
        ({ resource, covering, system: { name } }) =>
          (!name || name === system) && ([resource, ...covering].includes(held) || matchesPattern(held, resource)),
      ),
    isAdmin,
    isTicked,
    matches: (row) => (!giving || giving.has(row)) && tests.every((test) => test(row)) && isTicked(row, isAdmin(row)),
  };
}
