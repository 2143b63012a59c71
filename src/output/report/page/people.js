import { hasPeople, members } from './data.js';
import { entry, groupBy, inline, make, mark, notesOn, originOf, storyOf, table } from './parts.js';
import { chip, powerOf } from './roles.js';

const MOST_NAMES = 8;

/** In this order. A member is in the first group that fits. */
const GROUPS = [
  ['Leavers who still hold something', ({ findings }) => findings.length > 0, true],
  ['Accounts that belong to nobody', ({ isNobodys }) => isNobodys, true],
  ['Access that no policy grants', ({ rows }) => rows.some(({ finding }) => finding), true],
  ['Admins', ({ rows }, query) => rows.some((row) => (query.targets ? query.isAdmin(row) : row.admin))],
  [
    hasPeople ? 'Other people' : 'Other members',
    ({ key, isPerson }) => isPerson || (!hasPeople && !key.startsWith('team:')),
  ],
  [hasPeople ? 'Accounts and teams that are no person' : 'Teams whose members are not known', () => true],
];

function resourceName([resource, rows]) {
  const notes = notesOn(rows.find(({ expires }) => !expires) ?? rows[0]);
  return make('span', '', resource, notes);
}

const findingsFirst = (a, b) => Boolean(b.finding) - Boolean(a.finding);

/** One account, in a line for each role and one for its teams. */
function holdings(rows, most) {
  const names = (held) =>
    inline([...groupBy(held.toSorted(findingsFirst), ({ resource }) => resource)].map(resourceName), most);
  const byRole = [...groupBy(rows, ({ role, seat }) => (seat ? '' : role))].sort(
    ([a], [b]) => Boolean(b) - Boolean(a) || powerOf(b) - powerOf(a),
  );
  return byRole.map(([role, held]) =>
    make(
      'span',
      'held',
      role ? chip(role) : make('span', 'quiet', 'in'),
      ' ',
      names(held),
      held.some(({ resourceAdmin }) => resourceAdmin) && mark('admin', 'resource admin'),
    ),
  );
}

function account(rows, { key }, most) {
  const [{ system, member }] = rows;
  const label = [
    system.name && make('strong', '', system.name),
    member !== key && make('span', 'quiet', member),
  ].filter(Boolean);
  return make(
    'span',
    label.length > 0 ? 'account' : '',
    label.length > 0 && make('span', 'label', label),
    make('span', 'grants', holdings(rows, most)),
  );
}

function details({ rows, findings }) {
  const where = ({ system }) => (system.name ? ` in ${system.name}` : '');
  const held = rows.map((row) => [
    row.seat ? row.role : chip(row.role),
    row.resource + where(row),
    [originOf(row), storyOf(row)],
    notesOn(row),
  ]);
  const left = findings.map((finding) => [finding.grant + where(finding), finding.message, finding.how]);
  return make(
    'div',
    'body',
    left.length > 0
      ? table(['Still holds', 'Why', 'To end it'], left)
      : table(['Role', 'Resource', 'Comes from', 'Notes'], held),
  );
}

function render(member, query, { isOpen, isWhole }) {
  const { key, name, email, left, rows, findings } = member;
  const who = make(
    'span',
    'who',
    make('strong', '', name ?? key),
    findings.length > 0 && mark('leaver', left || 'left'),
    rows.some((row) => (query.targets ? query.isAdmin(row) : row.admin)) && mark('admin', 'admin'),
    make('span', 'quiet', [name && key, email].filter(Boolean).join(' · ')),
  );
  const accounts = [...groupBy(rows, (row) => `${row.system.name}\n${row.member}`).values()];
  const what = make(
    'span',
    'what',
    accounts.map((held) => account(held, member, isWhole ? Infinity : MOST_NAMES)),
  );
  return entry(key, [who, what], () => details(member), isOpen);
}

export function peopleView(query) {
  const found = members
    .map((member) => ({ ...member, rows: member.rows.filter(query.matches) }))
    .filter(({ rows, findings }) => rows.length > 0 || (query.isEmpty && findings.length > 0))
    .sort((a, b) => (a.name ?? a.key).localeCompare(b.name ?? b.key));
  const groups = groupBy(found, (member) => GROUPS.find(([, fits]) => fits(member, query)));
  return {
    noun: 'member',
    total: members.length,
    groups: GROUPS.filter((group) => groups.has(group)).map((group) => ({
      title: group[0],
      isUrgent: group[2],
      items: groups.get(group),
    })),
    render: (member, options) => render(member, query, options),
  };
}
