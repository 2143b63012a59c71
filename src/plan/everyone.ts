import type { State } from '../access/state/state';
import { grantedBy, seatOf, type Change } from '../core/binding';
import { groupBy } from '../core/collections';
import type { Risk } from './plan';
import type { Transition } from './transition';

/** The teams that the backend puts everyone of some kind in, each with who that is. */
export function crowdsIn({ inventory }: State): Map<string, string> {
  return new Map(inventory.implied.flatMap(({ grant, crowd }) => (crowd ? [[seatOf(grant)!, crowd]] : [])));
}

/** A risk for each such team that is given something. */
export function grantsToEveryone({ before, changes, powerBefore, powerAfter }: Transition): Risk[] {
  const crowds = crowdsIn(before);
  const isNew = (change: Change) => crowds.has(change.member) && grantedBy(change);
  return [...groupBy(crowds.size > 0 ? changes.filter(isNew) : [], ({ member }) => member)].map(([team, theirs]) => {
    const outcome = powerAfter.has(team) && !powerBefore.has(team) ? 'becomes an admin' : 'gains access';
    return {
      kind: 'everyone',
      message: `${crowds.get(team)} ${outcome}, through ${team}`,
      details: theirs.map(({ grant }) => `+ ${grant}`),
    };
  });
}
