import type { View } from '../access/duties';
import { withMembers } from '../access/state/teams';
import { seatOf } from '../core/binding';
import type { Origin } from '../repository/compile/desired';
import { meaningOf } from '../repository/meaning';
import { customRoles, type System } from '../repository/system';

type Grants = ReadonlyMap<string, Origin[]>;

const sameOrigins = (these: Origin[], those: Origin[] | undefined): boolean =>
  these.length === those?.length &&
  these.every(({ policy, expires }, at) => policy === those[at]!.policy && expires === those[at]!.expires);

function sameGrants(these: Grants, those: Grants | undefined): boolean {
  if (these.size !== those?.size) return false;
  for (const [grant, origins] of these) if (!sameOrigins(origins, those.get(grant))) return false;
  return true;
}

/** The members whose own bindings differ, or whose account has changed hands. */
export function changedBetween(before: System, after: System): string[] {
  const [old, fresh] = [before.desired.bindings, after.desired.bindings];
  const holderIn = ({ accounts }: System, member: string) => accounts.holders.get(member)?.id;
  const changed: string[] = [];
  for (const [member, grants] of fresh)
    if (!sameGrants(grants, old.get(member)) || holderIn(before, member) !== holderIn(after, member))
      changed.push(member);
  for (const member of old.keys()) if (!fresh.has(member)) changed.push(member);
  return changed;
}

/** Whether the same bindings mean the same in both. */
export const meanTheSame = (before: System, after: System): boolean =>
  before.model === after.model &&
  meaningOf([customRoles(before), [...before.desired.external]]) ===
    meaningOf([customRoles(after), [...after.desired.external]]);

/** Those members and everyone inside them. Absent where that may be anyone, as with a team that all are in. */
export function reachedBy({ evaluator: { state } }: View, changed: string[]): Set<string> | undefined {
  const reached = withMembers(state, changed);
  return state.inventory.implied.some(({ grant }) => reached.has(seatOf(grant) ?? '')) ? undefined : reached;
}
