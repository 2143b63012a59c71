import { seatOf } from '../core/binding';
import { memoize } from '../core/collections';
import { isPattern } from '../core/pattern';
import type { Model } from '../models/model';
import { abilitiesOf } from './compare-roles';
import type { Evaluator } from './evaluator';
import type { Holding } from './holdings';
import type { Probe } from './probes';
import type { Powers } from './roles';

/** A rule with stars stands for many actions, unless they are only URLs. */
const weightOf = ({ permission }: Probe) =>
  !isPattern(permission) || permission.includes(':/') ? 1 : permission.includes('**') ? 1000 : 30;

const weightIn = (model: Model) =>
  memoize((powers: Powers) => abilitiesOf(model, powers).reduce((sum, probe) => sum + weightOf(probe), 0));

/** How much the role of a grant allows, from 0 to an admin's 1. Rules run into the thousands, so they count by their logarithm. */
export function powerIn({ state: { model }, holdings }: Evaluator): (grant: string) => number {
  const [ofRole, scale] = [weightIn(model), model.actions ? Math.log1p : Number];
  const weigh = (grant: string) => scale(ofRole(holdings.hold({ member: '', grant }).powers));
  const most = weigh(model.admin[0]!) || Infinity;
  return (grant) => (model.admin.includes(grant) ? 1 : Math.min(1, weigh(grant) / most));
}

/**
 * A number by which grants can be put in order, the most powerful highest: how much the role allows, times how far
 * it reaches. A seat is as strong as the strongest grant of its team.
 */
export function strengthIn({ state: { model }, holdings }: Evaluator): (grant: string) => number {
  const ofRole = weightIn(model);
  const ofHolding = ({ grant, powers }: Holding) =>
    ofRole(powers) * (grant.resource === model.root ? 4 : isPattern(grant.resource) ? 3 : 1);
  return memoize((grant: string) => {
    const team = seatOf(grant);
    const held = team ? holdings.of(team).all : [holdings.hold({ member: '', grant })];
    return held.reduce((most, holding) => Math.max(most, ofHolding(holding)), 0);
  });
}
