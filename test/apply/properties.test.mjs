import fc from 'fast-check';
import { expect, it } from 'vitest';
import { safeOrder } from '../../src/apply/order';
import { builtInModel } from '../../src/models/load';
import { toState } from '../../src/access/state/state';
import { bind, policy, repository, snapshot, team, users, yaml } from '../support/documents.mjs';

const PEOPLE = users(4);
const MEMBERS = [...PEOPLE, 'team:inner', 'team:outer'];
const GRANTS = ['admin:org', 'viewer:org', 'developer:environment:qa', 'admin:service:*'];
const SETTINGS = { seed: 20260601, numRuns: 150 };
const ALLOW = '--allow mass-removal --allow self-lockout';

const some = (items) => fc.shuffledSubarray(items, { minLength: 1 });
const documents = fc
  .tuple(
    fc.array(fc.tuple(some(MEMBERS), some(GRANTS)), { minLength: 1, maxLength: 4 }),
    fc.subarray(PEOPLE),
    fc.subarray([...PEOPLE, 'team:inner']),
  )
  .map(([policies, inner, outer]) => [
    ...policies.map((lists, index) => policy(`p${index}`, ...lists)),
    team('inner', inner),
    team('outer', outer),
  ]);
const POSSIBLE = [
  ...bind(MEMBERS, GRANTS),
  ...bind(PEOPLE, ['member:team:inner', 'member:team:outer']),
  ...bind('team:inner', 'member:team:outer'),
];
const live = fc.shuffledSubarray(POSSIBLE, { maxLength: 14 });

/** An independent count, on "member grant" lines. */
function admins(lines) {
  const holds = (member) =>
    lines.has(`${member} admin:org`) ||
    ['inner', 'outer'].some((name) => lines.has(`${member} member:team:${name}`) && holds(`team:${name}`));
  return PEOPLE.filter(holds).length;
}

const wanted = (all) =>
  new Set(
    all.flatMap(({ metadata, spec }) =>
      spec.members.flatMap((member) =>
        (spec.grants ?? [`member:team:${metadata.name}`]).map((grant) => `${member} ${grant}`),
      ),
    ),
  );

it('apply converges on the policies, or refuses and changes nothing', async () => {
  const space = repository([]);
  const seen = new Set();
  const property = fc.asyncProperty(documents, live, async (all, bindings) => {
    const before = space
      .declare(...all)
      .write({ 'live.json': snapshot(bindings) })
      .live();
    const { code } = await space.run(`apply --yes ${ALLOW}`);
    seen.add(code);
    expect(code).toBe(admins(wanted(all)) > 0 ? 0 : 3);
    expect(space.live()).toEqual(code === 0 ? [...wanted(all)].sort() : before);
    if (code === 0) expect((await space.run('plan --detailed-exitcode')).code).toBe(0);
  });
  await fc.assert(property, SETTINGS);
  expect(seen).toEqual(new Set([0, 3]));
});

it('the order of files and entries never changes a plan', async () => {
  const space = repository([]);
  const shuffled = (items) => fc.shuffledSubarray(items, { minLength: items.length });
  async function plan(all, bindings) {
    const files = Object.fromEntries(all.map((value, index) => [`policies/${index}.yaml`, yaml(value)]));
    const { json } = await space
      .write({ policies: null })
      .write({ ...files, 'live.json': snapshot(bindings) })
      .json('plan');
    const changes = json.changes.map(({ sources, ...change }) => ({ ...change, lines: sources.length }));
    return { ...json, changes, diagnostics: json.diagnostics.map(({ code }) => code).sort() };
  }
  const cases = fc
    .tuple(documents, live)
    .chain(([all, bindings]) => fc.tuple(fc.constant([all, bindings]), shuffled(all), shuffled(bindings)));
  const property = fc.asyncProperty(cases, async ([original, all, bindings]) => {
    const reversed = all.map((value) => ({
      ...value,
      spec: Object.fromEntries(
        Object.entries(value.spec)
          .reverse()
          .map(([key, list]) => [key, list.toReversed()]),
      ),
    }));
    expect(await plan(reversed, bindings)).toEqual(await plan(...original));
  });
  await fc.assert(property, { ...SETTINGS, numRuns: 80 });
});

it('no prefix of an apply leaves zero admins', async () => {
  const space = repository([]);
  let handovers = 0;
  const property = fc.asyncProperty(documents, live, fc.constantFrom(...PEOPLE), async (all, bindings, caller) => {
    const state = snapshot(bindings, { caller });
    const lines = new Set(
      space
        .declare(...all)
        .write({ 'live.json': state })
        .live(),
    );
    const { code, json } = await space.json(`plan ${ALLOW}`);
    fc.pre(code === 0 && admins(lines) > 0);
    if (json.changes.some(({ flags }) => flags?.includes('loses-admin'))) handovers++;
    for (const { action, member, grant } of safeOrder(json.changes, toState(state, builtInModel('ryvn')))) {
      lines[action === 'add' ? 'add' : 'delete'](`${member} ${grant}`);
      expect(admins(lines)).toBeGreaterThan(0);
    }
  });
  await fc.assert(property, SETTINGS);
  expect(handovers).toBeGreaterThan(10);
});
