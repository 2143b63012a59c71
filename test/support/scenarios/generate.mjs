import fc from 'fast-check';
import { document, policy, snapshot, team, user } from '../documents.mjs';
import { isTeam, onRoot, resourceOf, seatOf } from './worlds.mjs';

const [ROOT, ANN, BOB, CY, GHOST] = ['root', 'ann', 'bob', 'cy', 'ghost'].map(user);
const [INNER, OUTER, EXTERNAL, UNLISTED] = ['inner', 'outer', 'external', 'unlisted'].map((name) => `team:${name}`);
const KNOWN = [ROOT, ANN, BOB, CY];
export const TEAMS = [INNER, OUTER, EXTERNAL, UNLISTED];
/** All whom `can` is asked about. The unlisted team stands for its unknown members. */
export const PEOPLE = [...KNOWN, GHOST, UNLISTED];

/** What may become of a binding: whether it is live, and whether a policy that has not expired grants it. */
const FATES = {
  keep: { live: true, wanted: true },
  add: { wanted: true },
  drop: { live: true },
  expired: { live: true },
  locked: { live: true },
  ignored: { live: true },
  'ignored-for-all': { live: true },
  external: { live: true },
};

const weighted = (...pairs) => fc.oneof(...pairs.map(([weight, value]) => ({ weight, arbitrary: fc.constant(value) })));
const rarely = (arbitrary, one = 4) =>
  fc.oneof({ weight: one - 1, arbitrary: fc.constant(undefined) }, { weight: 1, arbitrary });
const seat = (name) => `member:${name}`;

function entries(world) {
  const fate = weighted(
    [4, 'keep'],
    [6, 'add'],
    [6, 'drop'],
    [2, 'expired'],
    [1, 'locked'],
    [1, 'ignored'],
    [1, 'ignored-for-all'],
  );
  const person = weighted([6, ANN], [4, BOB], [2, CY], [1, ROOT], [1, GHOST]);
  const anyTeam = weighted([3, INNER], [3, OUTER], [1, EXTERNAL], [1, UNLISTED]);
  const grant = (more = []) => fc.constantFrom(...world.grants, ...more, world.admin);
  const kinds = [
    [6, fc.tuple(person, grant(), fate)],
    [4, fc.tuple(anyTeam, grant(world.teamGrants), fate)],
    [4, fc.tuple(person, weighted([2, INNER], [2, OUTER], [1, EXTERNAL]).map(seat), fate)],
    [1, fc.tuple(fc.constantFrom(INNER, EXTERNAL, UNLISTED), fc.constant(seat(OUTER)), fate)],
  ];
  const any = fc.oneof(...kinds.map(([weight, arbitrary]) => ({ weight, arbitrary })));
  return fc.array(any, { maxLength: 18, size: 'max' });
}

/** The bindings that make an admin before the plan and after it. */
const succession = ({ admin }) =>
  weighted(
    [5, [[ROOT, admin, 'keep']]],
    ...['drop', 'expired'].flatMap((fate) =>
      [
        [[CY, admin, 'add']],
        [[CY, admin, 'keep']],
        [
          [CY, seat(INNER), 'add'],
          [INNER, admin, 'keep'],
        ],
        [
          [ROOT, seat(OUTER), 'keep'],
          [OUTER, admin, 'add'],
        ],
      ].map((heir) => [fate === 'drop' ? 2 : 1, [[ROOT, admin, fate], ...heir]]),
    ),
    [
      2,
      [
        [ROOT, seat(INNER), 'drop'],
        [INNER, admin, 'keep'],
        [CY, admin, 'add'],
      ],
    ],
  );

/** The live spec of a custom role, if it exists, and the wanted one, if it differs. */
const roleEdit = (specs) =>
  fc.record({
    live: fc.option(fc.constantFrom(...specs), { freq: 10, nil: undefined }),
    wanted: fc.option(fc.constantFrom(...specs), { freq: 3, nil: undefined }),
  });

/** A scenario is plain data, which `build` turns into files and a live state. */
export const scenarios = (world) =>
  fc.record(
    {
      entries: fc.tuple(succession(world), entries(world)).map((lists) => lists.flat()),
      roles: fc.record({ alpha: roleEdit(world.roles.alpha), beta: roleEdit(world.roles.beta) }),
      directory: fc.boolean(),
      listsResources: fc.boolean(),
      listsTeams: rarely(fc.constant(true)),
      invites: rarely(fc.constant(true)),
      pending: rarely(fc.constantFrom(ANN, BOB, CY)),
      suspended: rarely(fc.constantFrom(ANN, BOB, CY), 6),
      renamed: rarely(fc.constantFrom('member', 'resource'), 5),
      // Only an admin can write, and this one starts as an admin.
      caller: rarely(fc.constant(ROOT), 2),
      flags: weighted([8, ''], [1, '--only expired'], [1, '--no-prune']),
      oneStepARequest: fc.boolean(),
      fault: fc.record({
        kind: fc.constantFrom('422 with index', '422', '500', 'reply lost', 'request lost'),
        /** Failed grants are the ones that make revokes wait, so they are picked more often. */
        amongGrants: fc.boolean(),
        step: fc.nat(30),
      }),
    },
    { noNullPrototype: true },
  );

/** Makes the policies give to a name that does not exist what the live state gives to one that does. */
function withRename(all, world, renamed) {
  const [from, to] = world.moved ?? [];
  const rename = {
    member: ({ member }) => member === BOB && { member: GHOST },
    resource: ({ grant }) => resourceOf(grant) === from && { grant: grant.replace(from, to) },
  }[renamed];
  const onMoved = [...world.grants, ...(world.teamGrants ?? [])].find((grant) => resourceOf(grant) === from);
  const sure = {
    member: { member: BOB, grant: world.grants[0] },
    resource: onMoved && { member: OUTER, grant: onMoved },
  }[renamed];
  return [...all, ...(sure ? [{ ...sure, fate: 'keep' }] : [])].flatMap((entry) => {
    const twin = rename?.(entry);
    if (!twin || !['keep', 'add', 'drop'].includes(entry.fate)) return entry;
    return [
      { ...entry, fate: 'drop' },
      { ...entry, ...twin, fate: 'add' },
    ];
  });
}

/** Leaves out what no backend could hold, and what lint would refuse. */
function possible(all, world, { roles }) {
  const kept = [];
  const isWritten = ({ fate }) => FATES[fate].wanted || fate === 'expired';
  const slot = ({ member, grant }) => (seatOf(grant) ? undefined : world.slot?.(member, grant)) ?? grant;
  for (const entry of all) {
    const { live, wanted } = FATES[entry.fate];
    const clashes = (other) =>
      other.member === entry.member &&
      slot(other) === slot(entry) &&
      (other.grant === entry.grant || (live && FATES[other.fate].live) || (wanted && FATES[other.fate].wanted));
    const role = roles[entry.grant.split(':')[0]];
    if (kept.some(clashes) || (live && role && !role.live)) continue;
    if (live && world.unknown?.includes(resourceOf(entry.grant))) continue;
    // In an `ignore` rule the wildcard would be a pattern, and match more than this binding.
    if (entry.fate.startsWith('ignored') && entry.grant.endsWith('*')) continue;
    kept.push(seatOf(entry.grant) === EXTERNAL ? { ...entry, fate: 'external' } : entry);
  }
  return kept.filter(
    ({ fate, grant }) => fate !== 'ignored-for-all' || !kept.some((other) => other.grant === grant && isWritten(other)),
  );
}

/** Where a seat needs a role in the organisation, gives one to those who lack it, live or wanted. */
function withMembership(all, { entryRole }) {
  let result = all;
  for (const member of entryRole ? PEOPLE.filter((name) => !isTeam(name)) : []) {
    const has = (side, test) =>
      result.some((entry) => entry.member === member && FATES[entry.fate][side] && test(entry.grant));
    const lacks = (side) => has(side, seatOf) && !has(side, onRoot);
    if (!lacks('live') && !lacks('wanted')) continue;
    const needs = (side) => lacks(side) || has(side, (grant) => grant === entryRole);
    const fate = needs('live') ? (needs('wanted') ? 'keep' : 'drop') : 'add';
    result = result.filter(
      (entry) => entry.grant !== entryRole || (entry.member !== member && entry.fate !== 'ignored-for-all'),
    );
    result.push({ member, grant: entryRole, fate });
  }
  return result.filter((entry) => !(entry.grant === entryRole && entry.fate === 'ignored-for-all'));
}

function documentsOf(all, world, roles) {
  const wanted = all.filter(({ fate }) => FATES[fate].wanted);
  const seated = (name) => wanted.filter(({ grant }) => seatOf(grant) === name).map(({ member }) => member);
  return [
    ...wanted
      .filter(({ grant }) => !seatOf(grant))
      .map(({ member, grant }, index) => policy(`p${index}`, member, grant)),
    ...all
      .filter(({ fate }) => fate === 'expired')
      .map(({ member, grant }, index) => policy(`old${index}`, member, grant, { expires: '2026-01-31' })),
    team('inner', seated(INNER)),
    team('outer', seated(OUTER)),
    ...['external', 'unlisted'].map((name) => document('Team', name, { external: true })),
    ...Object.entries(roles).map(([name, { live, wanted }]) =>
      document('Role', name, wanted ?? live ?? world.roles[name][0]),
    ),
  ];
}

function liveOf(all, world, scenario) {
  const { roles, directory, listsResources, listsTeams, invites, pending, suspended, caller } = scenario;
  const bindings = all
    .filter(({ fate }) => FATES[fate].live)
    .map(({ member, grant, fate }) => ({
      member,
      grant,
      ...(member === pending && { state: 'pending' }),
      ...(fate === 'locked' && { locked: 'set by support' }),
    }));
  const inUse = (name) => bindings.some(({ member, grant }) => member === name || seatOf(grant) === name);
  return snapshot(bindings, {
    roles: Object.entries(roles).flatMap(([name, { live }]) => (live ? { name, ...live } : [])),
    unlistedTeams: [UNLISTED],
    ...(directory && { members: KNOWN }),
    ...(listsResources && !world.ruleBased && { resources: world.resources }),
    ...(listsTeams && { teams: TEAMS.filter((name) => inUse(name) || name === EXTERNAL || name === UNLISTED) }),
    ...(suspended && { suspended: [suspended] }),
    ...(invites && { invites }),
    ...(caller && { caller }),
  });
}

/** The documents, the `ignore` rules and the live state of a scenario, and the entries that made it into them. */
export function build(world, scenario) {
  const { alpha, beta } = scenario.roles;
  // A live role cannot include one that does not exist.
  const roles = { alpha: { ...alpha, live: alpha.live ?? (beta.live?.includes && world.roles.alpha[0]) }, beta };
  const listed = scenario.entries.map(([member, grant, fate]) => ({ member, grant, fate }));
  const all = withMembership(possible(withRename(listed, world, scenario.renamed), world, { roles }), world);
  const ignore = all.flatMap(
    ({ member, grant, fate }) => ({ ignored: { member, grant }, 'ignored-for-all': { grant } })[fate] ?? [],
  );
  return {
    wanted: all.filter(({ fate }) => FATES[fate].wanted),
    expired: all.filter(({ fate }) => fate === 'expired'),
    ignore,
    documents: documentsOf(all, world, roles),
    live: liveOf(all, world, { ...scenario, roles }),
  };
}
