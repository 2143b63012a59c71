import { nameOf } from '../core/binding';
import { reach, sortedUnique } from '../core/collections';
import { glob, isPattern } from '../core/pattern';
import { splitResource } from '../models/grants';
import { isSelector, resourceMatcher } from '../models/selectors';
import type { Evaluator } from './evaluator';
import { baseOf, childrenOf } from './hierarchy';
import { overlap } from './overlap';
import type { State } from './state/state';

/** The part of the pattern in a question that a pattern in a grant or a rule reaches, if any. */
function sharedBy({ model: { actions }, inventory }: State, asked: string, held: string): string | undefined {
  if (actions?.paths) return overlap(asked, held, actions.separators);
  const shared = glob(held)(asked) ? undefined : overlap(asked, held);
  // Two patterns can meet in a single name, which need not exist.
  return shared === undefined || isPattern(shared) || inventory.resources?.has(shared) !== false ? shared : undefined;
}

/** What a name without a signature stands for, where the backend lists any, or else the policies name any. */
export function overloadsOf({ model, inventory, byMember }: State, resource: string): string[] | undefined {
  if (!model.types.get(splitResource(resource).type)?.overloads) return undefined;
  const known = inventory.resources ?? new Set([...byMember.values()].flat().map(({ grant }) => nameOf(grant)));
  const found = [...known].filter((name) => name !== resource && baseOf(model, name) === resource);
  return found.length > 0 ? found : undefined;
}

/** The resources that have the labels. Where none has, the selector stands for one that will. */
function selectedBy({ model, inventory: { labels } }: State, selector: string): string[] {
  const found = [...labels.keys()].filter(resourceMatcher(model, selector, labels));
  return found.length > 0 ? found.sort() : [selector];
}

/** A pattern stands for itself, and for each resource or narrower pattern in it on which this member's access could differ. */
export function targetsOf(evaluator: Evaluator, member: string, resource: string): string[] {
  if (isSelector(evaluator.state.model, resource)) return selectedBy(evaluator.state, resource);
  if (!isPattern(resource)) return overloadsOf(evaluator.state, resource) ?? [resource];
  const { state } = evaluator;
  const held = evaluator.holdings
    .of(member)
    .all.flatMap(({ grant, powers }) => [grant.resource, ...powers.rules.flatMap(({ resources }) => resources ?? [])]);
  const known = reach([...held, ...evaluator.resources.keys()], (name) => childrenOf(state.model, name));
  const matches = glob(resource);
  const inside = [...known].flatMap((name) => {
    if (isSelector(state.model, name)) return selectedBy(state, name).filter(matches);
    if (matches(name)) return name;
    return (isPattern(name) && sharedBy(state, resource, name)) || [];
  });
  return [resource, ...sortedUnique(inside).filter((name) => name !== resource)];
}
