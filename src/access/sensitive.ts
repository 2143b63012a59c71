import { memoize } from '../core/collections';
import { compare } from '../core/text';
import type { Actions } from '../models/model';
import { overlap } from './overlap';

type Order = (a: string, b: string) => number;

const orders = new WeakMap<Actions, Order>();

/** Puts permissions in the order of the model's `sensitive` list and then by name, so that a list cut short shows the worst. */
export function sensitiveFirst(actions: Actions): Order {
  const { sensitive = [], separators } = actions;
  if (sensitive.length === 0) return compare;
  if (!orders.has(actions)) {
    const rankOf = memoize((permission: string) => {
      const rank = sensitive.findIndex((pattern) => overlap(pattern, permission, separators) !== undefined);
      return rank === -1 ? sensitive.length : rank;
    });
    orders.set(actions, (a, b) => rankOf(a) - rankOf(b) || compare(a, b));
  }
  return orders.get(actions)!;
}
