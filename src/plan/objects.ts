import { heldBy, type State } from '../access/state/state';
import { isAdopted, type Change } from '../core/binding';
import { groupBy, memoize, sortedUnique } from '../core/collections';
import { splitGrant } from '../models/grants';
import { newObject, objectLabel, roleRefOf } from '../models/kubernetes/objects';
import type { PlannedChange } from './plan';

type Objects = Pick<PlannedChange, 'object' | 'outOf'>;

/** Where grants live in objects: the one that an addition is written to, and those that a change takes its member out of. */
export function objectsIn(state: State): ((change: Change) => Objects) | undefined {
  const { model, inventory } = state;
  const { instance } = inventory;
  if (instance === undefined) return undefined;
  const changeable = memoize((member: string) =>
    groupBy(
      heldBy(state, member).filter(({ locked }) => locked === undefined),
      ({ grant }) => grant,
    ),
  );
  const all = [...state.byMember.values()].flat();
  const taken = new Set(all.map(({ object }) => object));
  const own = groupBy(
    all.filter(({ foreign }) => !foreign),
    ({ grant }) => grant,
  );
  const objectFor = memoize((grant: string) => {
    const { role, name: namespace } = splitGrant(model, grant);
    const existing = sortedUnique((own.get(grant) ?? []).flatMap(({ object }) => object ?? []));
    return existing[0] ?? objectLabel(newObject(instance, roleRefOf(role), namespace, (label) => taken.has(label)));
  });
  return ({ action, member, grant }) => {
    const held = changeable(member).get(grant) ?? [];
    const left = sortedUnique((action === 'add' ? held.filter(isAdopted) : held).flatMap(({ object }) => object ?? []));
    return { object: action === 'add' ? objectFor(grant) : left[0], outOf: left.length > 0 ? left : undefined };
  };
}
