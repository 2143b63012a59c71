import type { State } from '../access/state/state';
import { grantedBy, seatOf, type Change } from '../core/binding';
import { groupBy } from '../core/collections';
import { isPattern } from '../core/pattern';
import type { Implied } from '../core/snapshot';
import type { Risk } from './plan';
import type { Transition } from './transition';

/**
 * The members that stand for everyone of some kind, each with who that is: the teams that the backend puts them in, and
 * the one name under which it knows them all, if it has one.
 */
export function crowdsIn({ inventory }: State): Map<string, string> {
  const namesIn = ({ grant, member = '*' }: Implied) => [seatOf(grant)!, ...(isPattern(member) ? [] : [member])];
  return new Map(
    inventory.implied.flatMap((seat) => (seat.crowd ? namesIn(seat).map((name) => [name, seat.crowd!]) : [])),
  );
}

/** A risk for each such member that is given something. */
export function grantsToEveryone({ before, changes, powerBefore, powerAfter }: Transition): Risk[] {
  const crowds = crowdsIn(before);
  const isNew = (change: Change) => crowds.has(change.member) && grantedBy(change);
  return [...groupBy(crowds.size > 0 ? changes.filter(isNew) : [], ({ member }) => member)].map(([member, theirs]) => {
    const outcome = powerAfter.has(member) && !powerBefore.has(member) ? 'becomes an admin' : 'gains access';
    return {
      kind: 'everyone',
      message: `${crowds.get(member)} ${outcome}, through ${member}`,
      details: theirs.map(({ grant }) => `+ ${grant}`),
    };
  });
}
