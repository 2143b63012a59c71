import { givesNothing } from '../access/state/landed';
import { heldBy, type State } from '../access/state/state';
import { isAdopted, readingsOf, type Binding, type Change } from '../core/binding';
import { groupBy } from '../core/collections';
import { compare } from '../core/text';
import { hasSlots, raises, rankOf, slotOf, surelyLower } from '../models/grants';
import { lastToEnd, type Desired, type Origin } from '../repository/compile/desired';
import { lastMomentOf } from '../repository/people/person';
import type { Ownership } from './ownership';
import type { LeftAloneReason, Marks, PlanOptions } from './plan';

export interface Difference extends Change, Marks {
  origins: Origin[];
  note?: string;
  /** The binding, left alone, that holds the slot which this addition needs. */
  obstacle?: Binding;
}

export interface Diff {
  changes: Difference[];
  unchanged: number;
  leftAlone: { binding: Binding; reason: LeftAloneReason }[];
}

type Wanted = Map<string, Origin[]>;

const NOTHING: Wanted = new Map();
const ORDER = { add: 0, change: 1, remove: 2 };

export const inPlanOrder = (a: Change, b: Change): number =>
  compare(a.member, b.member) || ORDER[a.action] - ORDER[b.action] || compare(a.grant, b.grant);

/** The difference between what is wanted and what is live, in a stable order; for the given `members`, or for all. */
export function diff(
  desired: Desired,
  live: State,
  whyLeftAlone: Ownership,
  options: PlanOptions,
  members?: Iterable<string>,
): Diff {
  const { model } = live;
  const result: Diff = { changes: [], unchanged: 0, leftAlone: [] };

  /** When a live binding ended, with its holder or with the last policy that granted it. */
  function expiryOf(binding: Binding): string | undefined {
    const departure = desired.gone.get(binding.member);
    if (departure) return lastMomentOf(departure);
    const lapsed = desired.lapsed.get(binding.member);
    const origins = lapsed && readingsOf(binding).flatMap((candidate) => lapsed.get(candidate) ?? []);
    return origins?.length ? lastToEnd(origins).until : undefined;
  }

  const mayRevoke = (binding: Binding) => options.prune && (!options.only || expiryOf(binding) !== undefined);

  /** Whether this plan leaves a live binding in place, or only raises it. */
  function lasts(binding: Binding): boolean {
    const { member, grant } = binding;
    const wanted = desired.bindings.get(member) ?? NOTHING;
    if (wanted.has(grant) || whyLeftAlone(binding) || !mayRevoke(binding)) return true;
    return [...wanted.keys()].some(
      (other) => slotOf(model, member, other) === slotOf(model, member, grant) && raises(model, grant, other),
    );
  }

  /**
   * The wanted grant that a live binding meets. A masked one meets all that it might be, for as long as its mask stays.
   * When an inherited one loses its mask it may prove to be nothing, so what is wanted must then be granted outright.
   */
  function meets(binding: Binding, wanted: Wanted): string | undefined {
    const { grant, masked, foreign } = binding;
    if (foreign) return undefined;
    if (masked?.by.every(lasts)) return readingsOf(binding).find((candidate) => wanted.has(candidate));
    return wanted.has(grant) && !masked?.inherited && !givesNothing(binding) ? grant : undefined;
  }

  function diffMember(member: string, wanted: Wanted, held: Binding[]): void {
    // Over many systems, most members hold one thing in each.
    if (held.length === 1 && wanted.size === 1 && meets(held[0]!, wanted)) return void result.unchanged++;
    const met = new Set<string>();
    const unwanted: Binding[] = [];
    for (const binding of held) {
      const grant = meets(binding, wanted);
      if (grant === undefined) unwanted.push(binding);
      else met.add(grant);
    }
    // What is wanted has moved only once it has left the adopted object too.
    for (const binding of unwanted) if (isAdopted(binding)) met.delete(binding.grant);
    result.unchanged += met.size;
    if (unwanted.length === 0 && met.size === wanted.size) return;

    const surplus = new Map<string, Binding>();
    const fixed = new Map<string, Binding>();
    for (const binding of unwanted) {
      const { grant, masked } = binding;
      const reason = whyLeftAlone(binding);
      if (reason && !fixed.has(grant)) result.leftAlone.push({ binding, reason });
      if (reason) fixed.set(grant, binding);
      else if (masked?.inherited && masked.by.every(lasts)) result.leftAlone.push({ binding, reason: 'inherited' });
      else if (!wanted.has(grant)) surplus.set(grant, binding);
    }
    const bySlot = (bindings: Map<string, Binding>) =>
      groupBy(hasSlots(model) ? bindings.values() : [], ({ grant }) => slotOf(model, member, grant));
    const [replaceable, obstacles] = [bySlot(surplus), bySlot(fixed)];
    const highestFirst = (a: Binding, b: Binding) =>
      (rankOf(model, b.grant) ?? -1) - (rankOf(model, a.grant) ?? -1) || compare(a.grant, b.grant);

    for (const [grant, origins] of wanted) {
      if (met.has(grant)) continue;
      const slot = slotOf(model, member, grant);
      const old = slot === undefined ? undefined : replaceable.get(slot)?.sort(highestFirst)[0];
      if (!old) {
        const obstacle = slot === undefined ? undefined : obstacles.get(slot)?.[0];
        if (!options.only) result.changes.push({ action: 'add', member, grant, origins, obstacle });
        continue;
      }
      // Only revoking, it cannot swap in a role that might be wider. The expired one is removed below.
      if (options.only && !raises(model, old.grant, grant) && !surelyLower(model, old.grant, grant)) continue;
      surplus.delete(old.grant);
      const raised = raises(model, old.grant, grant);
      const expired = raised ? undefined : expiryOf(old);
      if (raised ? !options.only : mayRevoke(old))
        result.changes.push({ action: 'change', member, grant, from: old.grant, origins, expired });
      else result.leftAlone.push({ binding: old, reason: 'kept' });
    }
    for (const binding of surplus.values()) {
      if (mayRevoke(binding))
        result.changes.push({
          action: 'remove',
          member,
          grant: binding.grant,
          origins: [],
          expired: expiryOf(binding),
        });
      else result.leftAlone.push({ binding, reason: 'kept' });
    }
  }

  const wantedOf = (member: string) => desired.bindings.get(member) ?? NOTHING;
  if (members) for (const member of members) diffMember(member, wantedOf(member), heldBy(live, member));
  else {
    live.byMember.forEach((held, member) => diffMember(member, wantedOf(member), held));
    desired.bindings.forEach((wanted, member) => live.byMember.has(member) || diffMember(member, wanted, []));
  }
  result.changes.sort(inPlanOrder);
  return result;
}
