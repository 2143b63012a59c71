import fc from 'fast-check';
import { expect, it } from 'vitest';
import { document, policy, team, yaml } from '../support/documents.mjs';
import { withCommits } from '../support/history.mjs';

const [START, DAY] = [Date.UTC(2026, 0, 1), 86_400_000];
const PEOPLE = ['ann', 'bob', 'cy'];
const TEAMS = ['red', 'blue'];
const MEMBERS = [...PEOPLE.map((name) => `person:${name}`), ...TEAMS.map((name) => `team:${name}`)];

/** For each model: what everyone needs, and what policies may grant. */
const MODELS = {
  ryvn: ['viewer:service:base', ['viewer:org', 'admin:service:a', 'custom:service:*', 'member:team:red']],
  github: ['member:org', ['read:repo:a', 'write:repo:a', 'admin:repo:a', 'read:repo:*']],
  postgres: ['connect:database:app', ['select:table:s.t', 'usage:schema:s', 'member:team:red']],
  kubernetes: ['view:namespace:base', ['edit:namespace:a', 'view:cluster', 'edit:namespace:team-*']],
  policy2: ['viewer:org', ['editor:org', 'publisher:org', 'member:team:red']],
};

const date = (days) => new Date(START + days * DAY).toISOString().slice(0, 10);
const toggled = (list, item) => (list.includes(item) ? list.filter((other) => other !== item) : [...list, item]);
const pick = (list, number) => list[number % list.length];

/** Each changes the state by two arbitrary numbers. */
const EDITS = {
  grant(state, a, b) {
    const expires = b % 2 ? date(state.day + (b % 7) - 1) : undefined;
    state.policies[`p${a % 4}`] = {
      members: [pick(MEMBERS, a), pick(MEMBERS, b)],
      grant: pick(state.grants, a + b),
      expires,
    };
  },
  revoke: (state, a) => delete state.policies[`p${a % 4}`],
  seat: (state, a, b) =>
    (state.teams[pick(TEAMS, a)] = toggled(state.teams[pick(TEAMS, a)], pick(MEMBERS.slice(0, 3), b))),
  nest: (state) => (state.teams.red = toggled(state.teams.red, 'team:blue')),
  everyone: (state) => (state.public = !state.public),
  leave: (state, a, b) =>
    (state.people[pick(PEOPLE, a)] = b % 4 ? { [b % 3 ? 'left' : 'expires']: date(state.day + (b % 5) - 1) } : {}),
  role: (state, a) => (state.permissions = ['view', pick(['deploy', 'operate'], a)]),
  rename: (state, a) => (state.suffix = a),
  move: (state, a) => (state.folder = pick(['', 'access/', 'ops/rbac/'], a)),
  system: (state, a) => (state.system = `s${a % 3}`),
  break: (state) => (state.broken = !state.broken),
  other: (state, a) => (state.notes = a),
};

function filesOf({ model, folder, system, suffix, people, teams, policies, permissions, broken, notes, ...rest }) {
  const own = { model, policies: ['own'] };
  const person = (name) =>
    document('Person', name, {
      email: `${name}@example.com`,
      accounts: { [system ?? 'default']: model === 'ryvn' || model === 'policy2' ? `${name}@example.com` : name },
      ...people[name],
    });
  const files = {
    'rbac.yaml': yaml(system ? { systems: { [system]: own } } : own),
    'own/people.yaml': yaml(...PEOPLE.map(person)),
    'own/base.yaml': yaml(
      policy('base', MEMBERS.slice(0, 3), MODELS[model][0]),
      ...TEAMS.map((name) => team(name, teams[name])),
    ),
    ...(model === 'ryvn' && { 'own/role.yaml': yaml(document('Role', 'custom', { permissions })) }),
    ...(model === 'postgres' &&
      rest.public && { 'own/public.yaml': yaml(policy('public', 'team:public', 'usage:schema:open')) }),
    ...(broken && { 'own/broken.yaml': 'members: [' }),
    'notes.md': `${notes}`,
  };
  for (const [name, { members, grant, expires }] of Object.entries(policies))
    files[`own/${name}-${suffix}.yaml`] = yaml(policy(name, [...new Set(members)], grant, { expires }));
  return Object.fromEntries(Object.entries(files).map(([path, text]) => [folder + path, text]));
}

function historyOf(model, steps) {
  const state = {
    model,
    grants: MODELS[model][1],
    day: 0,
    folder: '',
    suffix: 0,
    people: {},
    policies: {},
    permissions: ['view'],
  };
  state.teams = { red: ['person:ann'], blue: ['person:bob'] };
  let before = {};
  const commits = [{ edits: [], days: 0 }, ...steps].map(({ edits, days }) => {
    state.day += days;
    for (const [name, a, b] of edits) EDITS[name](state, a, b);
    const [files, deleted] = [filesOf(state), Object.keys(before).map((path) => [path, null])];
    before = files;
    return { time: START + state.day * DAY, files: { ...Object.fromEntries(deleted), ...files } };
  });
  return { commits, folder: state.folder || '.' };
}

const edit = fc.tuple(
  fc.constantFrom(...Object.keys(EDITS), 'grant', 'grant', 'grant', 'seat'),
  fc.nat(99),
  fc.nat(99),
);
// Some commits share a second, and some are dated before their parent.
const step = fc.record({
  edits: fc.array(edit, { minLength: 1, maxLength: 3 }),
  days: fc.constantFrom(-2, 0, 1, 1, 1.5, 3),
});

function replayed(events, moment) {
  const held = new Set();
  for (const { time, action, system, member, grant } of events.toReversed()) {
    const key = [system, member, grant].join(' ');
    if (Date.parse(time) > moment) break;
    expect([key, action, held.has(key)]).toEqual([key, action, action === 'remove']);
    held[action === 'add' ? 'add' : 'delete'](key);
  }
  return [...held].sort();
}

function listed(report) {
  const systems = report.systems ? Object.entries(report.systems) : [[undefined, report]];
  const keys = systems.flatMap(([name, { rows }]) =>
    rows.map(({ member, role, resource }) => [name, member, `${role}:${resource}`].join(' ')),
  );
  return [...new Set(keys)].sort();
}

it.each(Object.keys(MODELS))(
  'replaying the log of a %s history gives what report --at lists, outside gaps',
  { timeout: 600_000 },
  async (model) => {
    let compared = 0;
    const property = fc.asyncProperty(fc.array(step, { minLength: 5, maxLength: 10 }), async (steps) => {
      const { commits, folder } = historyOf(model, steps);
      const space = withCommits(commits);
      const { events, gaps } = (await space.json(`log -C ${folder}`)).json;
      const times = [
        ...events.map(({ time }) => Date.parse(time)),
        ...commits.map(({ time }) => time),
        START + 60 * DAY,
      ];
      for (const moment of new Set(times.flatMap((time) => [time - 1000, time]).filter((time) => time >= START))) {
        const report = await space.json(`report -C ${folder} --at ${new Date(moment).toISOString()}`);
        const inGap = gaps.some(({ from, to }) => Date.parse(from) <= moment && !(Date.parse(to) <= moment));
        if (inGap) expect([report.code, report.codes[0]]).toEqual([1, 'HistoryGap']);
        else expect(replayed(events, moment)).toEqual(listed(report.json));
        compared += Number(!inGap);
      }
    });
    await fc.assert(property, {
      seed: Number(process.env.FUZZ_SEED ?? 15),
      numRuns: Number(process.env.FUZZ_RUNS ?? 3),
      endOnFailure: true,
    });
    expect(compared).toBeGreaterThan(10);
  },
);
