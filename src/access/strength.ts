import { seatOf } from '../core/binding';
import { memoize } from '../core/collections';
import { isPattern } from '../core/pattern';
import { abilitiesOf } from './compare-roles';
import type { Evaluator } from './evaluator';
import type { Holding } from './holdings';
import type { Probe } from './probes';
import type { Powers } from './roles';

/** A rule with stars stands for many actions. */
const weightOf = ({ permission }: Probe) => (permission.includes('**') ? 1000 : isPattern(permission) ? 30 : 1);

/**
 * A number by which grants can be put in order, the most powerful highest: how much the role allows, times how far
 * it reaches. A seat is as strong as the strongest grant of its team.
 */
export function strengthIn({ state: { model }, holdings }: Evaluator): (grant: string) => number {
  const ofRole = memoize((powers: Powers) =>
    abilitiesOf(model, powers).reduce((sum, probe) => sum + weightOf(probe), 0),
  );
  const ofHolding = ({ grant, powers }: Holding) =>
    ofRole(powers) * (grant.resource === model.root ? 4 : isPattern(grant.resource) ? 3 : 1);
  return memoize((grant: string) => {
    const team = seatOf(grant);
    const held = team ? holdings.of(team).all : [holdings.hold({ member: '', grant })];
    return held.reduce((most, holding) => Math.max(most, ofHolding(holding)), 0);
  });
}
