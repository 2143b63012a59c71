import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { scenarios } from '../support/scenarios/generate.mjs';
import * as properties from '../support/scenarios/properties.mjs';
import { stage } from '../support/scenarios/trial.mjs';
import { WORLDS } from '../support/scenarios/worlds.mjs';

const SEED = Number(process.env.FUZZ_SEED ?? 1);
/** For each model. */
const RUNS = Number(process.env.FUZZ_RUNS ?? 50);

/** Each property, with how often it must have met each interesting case, over all models, for a pass to mean anything. */
const CLAIMS = [
  [
    'every planned revoke is made, unless a guard or one of the three cases holds it',
    properties.revokesAreSent,
    {
      'revoke past a failure': 100,
      'expiry past a failure': 30,
      'replacement failed': 3,
      'member renamed': 1,
      'resource renamed': 1,
      'the last admin': 3,
    },
  ],
  [
    'expiry and teams aside, nobody ends with less than both before and after the plan',
    properties.nobodyLosesMore,
    { 'access hung on a grant': 20 },
  ],
  [
    'the impact is what can says, before and after',
    properties.impactIsTrue,
    { gained: 100, lost: 100, 'through a team or a role': 15, invited: 10, unlisted: 20 },
  ],
  [
    'a removal is flagged if and only if it takes nothing away',
    properties.noEffectIsTrue,
    { flagged: 40, 'not flagged': 100, 'flagged, of a team': 10, 'not flagged, of a team': 25 },
  ],
  [
    'a plan names all that remains, and nothing else',
    properties.remainingIsTrue,
    { granted: 40, locked: 3, ignored: 5, external: 5, implied: 3, kept: 3, unrevoked: 1 },
  ],
  [
    'apply names all that remains after a failure, and nothing else',
    properties.remainingAfterApplyIsTrue,
    { granted: 40, locked: 3, unrevoked: 30 },
  ],
  [
    'a step is reported as made if and only if it was',
    properties.outcomesAreTrue,
    { applied: 500, failed: 60, held: 15, skipped: 10 },
  ],
  [
    'there is an admin after every write',
    properties.anAdminStays,
    { handover: 8, 'handover past a failure': 15, refused: 5 },
  ],
  [
    'with the fault mended, the next run converges',
    properties.nextRunConverges,
    { '422 with index': 15, 422: 15, 500: 15, 'reply lost': 15, 'request lost': 15 },
  ],
];

/** Every property sees the same scenarios, so each is played once. */
const trials = new Map();

describe('with a failure at any write', { timeout: Math.max(120_000, RUNS * 3000) }, () => {
  it.each(CLAIMS)('%s', async (_, property, needed) => {
    const seen = {};
    const saw = (name) => (seen[name] = (seen[name] ?? 0) + 1);
    for (const [index, world] of Object.values(WORLDS).entries()) {
      const play = await stage(world);
      const holds = fc.asyncProperty(scenarios(world), async (scenario) => {
        const key = JSON.stringify([world.name, scenario]);
        if (!trials.has(key)) trials.set(key, await play(scenario));
        expect([...property(trials.get(key), saw)], world.name).toEqual([]);
      });
      await fc.assert(holds, { seed: SEED * 100 + index, numRuns: RUNS });
    }
    for (const [name, least] of Object.entries(needed)) expect(seen[name] ?? 0, name).toBeGreaterThanOrEqual(least);
  });
});
