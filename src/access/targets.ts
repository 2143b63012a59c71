import { reach } from '../core/collections';
import { glob, isPattern } from '../core/pattern';
import type { Evaluator } from './evaluator';
import { childrenOf } from './hierarchy';

/** A pattern stands for itself, and for each resource in it on which this member's access could differ. */
export function targetsOf(evaluator: Evaluator, member: string, resource: string): string[] {
  if (!isPattern(resource)) return [resource];
  const held = evaluator.holdings
    .of(member)
    .all.flatMap(({ grant, powers }) => [grant.resource, ...powers.rules.flatMap(({ resources }) => resources ?? [])]);
  const known = reach([...held, ...evaluator.resources.keys()], (name) => childrenOf(evaluator.state.model, name));
  return [resource, ...[...known].filter(glob(resource)).sort()];
}
