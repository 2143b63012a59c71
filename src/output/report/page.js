// Runs in the report's page. Names are set as text, never as HTML.
const byId = (id) => document.getElementById(id);
const rows = JSON.parse(byId('rows').textContent);
const MARKS = { admin: 'admin', wildcard: 'wildcard', expires: 'expiring' };
const PAGE = 2000;
let limit = PAGE;

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  for (const child of children.flat()) element.append(child);
  return element;
}

function groupBy(items, key) {
  const groups = new Map();
  for (const item of items) (groups.get(item[key]) ?? groups.set(item[key], []).get(item[key])).push(item);
  return groups;
}

const largestFirst = (groups) => [...groups].sort((a, b) => b[1].length - a[1].length);

// Each role gets a short code of its own, because a column is narrow.
const codes = new Map();
for (const [role] of largestFirst(groupBy(rows, 'role'))) {
  const taken = new Set([...codes.values()].map(({ code }) => code));
  const initials =
    role
      .match(/[\p{L}\p{N}]+/gu)
      ?.map((word) => word[0])
      .join('')
      .slice(0, 2) ?? '?';
  const code = [initials, role.slice(0, 2), `${initials[0]}${codes.size}`]
    .map((text) => text.toUpperCase())
    .find((text) => !taken.has(text));
  codes.set(role, { code, className: `role${codes.size % 6}` });
}

function describe({ role, resource, through, sources, expires, state }) {
  const parts = [
    ...through.map((step) => `through ${step}`),
    ...sources.map(({ policy, file, line }) => `${policy} (${file}:${line})`),
  ];
  return [`${role} on ${resource}`, ...parts, expires && `expires ${expires}`, state].filter(Boolean).join(' · ');
}

const searchable = new Map(
  rows.map((row) => [row, `${row.member} ${row.role}:${row.resource} ${describe(row)}`.toLowerCase()]),
);
const everything = groupBy(rows, 'member');

function cell(held) {
  const marks = [...Object.keys(MARKS), 'state'].filter((mark) => held.some((row) => row[mark]));
  const [{ code, className }, ...others] = [...new Set(held.map(({ role }) => codes.get(role)))];
  return make(
    'td',
    { title: held.map(describe).join('\n') },
    make('b', { className: [className, ...marks].join(' ') }, others.length > 0 ? `${code}+` : code),
  );
}

function line(member, held, columns) {
  const all = everything.get(member);
  const marks = Object.keys(MARKS).filter((mark) => all.some((row) => row[mark]));
  const show = () => (byId('detail').textContent = [member, ...all.map(describe)].join('\n    '));
  const head = make('th', { scope: 'row', title: member, tabIndex: 0, onclick: show, onfocus: show }, member);
  head.append(...marks.map((mark) => make('span', { className: `mark ${mark}` }, MARKS[mark])));
  const row = make('tr', {}, head);
  // The matrix is sparse, so each run of empty cells is one cell. A span is at most 1,000.
  let next = 0;
  function skipTo(column) {
    for (; next < column; next += Math.min(1000, column - next))
      row.append(make('td', { colSpan: Math.min(1000, column - next) }));
  }
  for (const [resource, here] of [...groupBy(held, 'resource')].sort((a, b) => columns.get(a[0]) - columns.get(b[0]))) {
    skipTo(columns.get(resource));
    row.append(cell(here));
    next++;
  }
  skipTo(columns.size);
  return row;
}

function render() {
  const words = byId('search').value.toLowerCase().split(/\s+/);
  const wanted = Object.keys(MARKS).filter((mark) => byId(mark).checked);
  const found = rows.filter(
    (row) =>
      words.every((word) => searchable.get(row).includes(word)) &&
      (wanted.length === 0 || wanted.some((mark) => row[mark])),
  );
  const isAdmin = ([member]) => Number(everything.get(member).some((row) => row.admin));
  const members = largestFirst(groupBy(found, 'member')).sort((a, b) => isAdmin(b) - isAdmin(a));
  const shown = members.slice(0, limit);
  const columns = new Map(
    largestFirst(
      groupBy(
        shown.flatMap(([, held]) => held),
        'resource',
      ),
    ).map(([resource], index) => [resource, index]),
  );

  const heads = [...columns.keys()].map((resource) =>
    make('th', { scope: 'col', title: resource }, make('div', {}, resource)),
  );
  byId('matrix').style.width = `${340 + 32 * columns.size}px`;
  byId('matrix').replaceChildren(
    make('thead', {}, make('tr', {}, make('th', {}, 'Member'), heads)),
    make(
      'tbody',
      {},
      shown.map(([member, held]) => line(member, held, columns)),
    ),
  );
  byId('legend').replaceChildren(
    ...[...groupBy(found, 'role').keys()]
      .slice(0, 40)
      .map((role) =>
        make('span', {}, make('b', { className: codes.get(role).className }, codes.get(role).code), ` ${role}`),
      ),
    make('span', {}, '+ several roles'),
  );
  byId('shown').textContent = `Showing ${shown.length} of ${everything.size} members`;
  byId('more').hidden = shown.length === members.length;
}

document.addEventListener('input', render);
byId('more').onclick = () => {
  limit += PAGE;
  render();
};
render();
