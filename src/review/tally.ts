import { memoize } from '../core/collections';
import type { Holder, Reach } from './reach';

/** Who can do what on one resource, in short. */
export interface ResourceSummary {
  resource: string;
  unnamed?: true;
  /** How many can do anything there, and how many have each permission. */
  holders: number;
  permissions: Record<string, number>;
  admins: string[];
}

function add(counts: Map<string, number>, holders: Holder[], step: number): Map<string, number> {
  for (const { permissions } of holders)
    for (const permission of permissions) counts.set(permission, (counts.get(permission) ?? 0) + step);
  return counts;
}

/** A list that resources share is counted once. `order` are the model's permissions. */
export function summarise(reaches: Reach[], order: string[]): ResourceSummary[] {
  const indexOf = memoize((above: Holder[]) => ({
    counts: add(new Map(), above, 1),
    admins: above.filter(({ admin }) => admin),
    byMember: new Map(above.map((holder) => [holder.member, holder])),
  }));
  return reaches.map(({ resource, unnamed, own, above }) => {
    const { counts: fromAbove, admins, byMember } = indexOf(above);
    const replaced = own.flatMap(({ member }) => byMember.get(member) ?? []);
    const counts = add(add(new Map(fromAbove), replaced, -1), own, 1);
    const inCharge = [...admins.filter((holder) => !replaced.includes(holder)), ...own.filter(({ admin }) => admin)];
    return {
      resource,
      unnamed,
      holders: above.length - replaced.length + own.filter(({ rows }) => rows.length > 0).length,
      permissions: Object.fromEntries(order.flatMap((name) => (counts.get(name) ? [[name, counts.get(name)!]] : []))),
      admins: inCharge.map(({ member }) => member).sort(),
    };
  });
}
