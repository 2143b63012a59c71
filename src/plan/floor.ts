import { rootBindings } from '../access/state/admins';
import type { State } from '../access/state/state';
import { grantedBy, isTeam, nameOf } from '../core/binding';
import { error, type Diagnostic } from '../core/diagnostic';
import { glob } from '../core/pattern';
import { hasRootGrant, raises, splitGrant } from '../models/grants';
import { inPlanOrder, type Difference } from './diff';
import type { PlanOptions } from './plan';

/**
 * For members who stay in the organisation: marks the grants that the backend refuses because every member has more.
 * A pattern passes over them, since they would add nothing. A higher role that one was to replace is revoked all the same.
 */
export function checkFloor(before: State, diagnostics: Diagnostic[], { only }: PlanOptions) {
  const { model, inventory } = before;
  const floors = inventory.implied
    .filter(({ floor }) => floor)
    .map((floor) => ({ ...floor, covers: glob(nameOf(floor.grant)) }));

  function checked(change: Difference): Difference[] {
    const { action, member, grant, from, origins, expired } = change;
    const isJudged = action !== 'remove' && !change.blocked;
    const floor = floors.find((each) => isJudged && each.covers(nameOf(grant)) && raises(model, grant, each.grant));
    if (!floor) return [change];
    const revoke: Difference[] =
      from === undefined || raises(model, from, grant)
        ? []
        : [{ action: 'remove', member, grant: from, origins: [], expired }];
    if (only || origins.every(({ expanded }) => expanded)) return revoke;
    const { role } = splitGrant(model, floor.grant);
    const blocked = `it is less than ${floor.reason}, which is ${role}`;
    const hint = `delete this line, since every member has more, or grant ${role} or above`;
    diagnostics.push(error('CannotApply', `${member} cannot be given ${grant}: ${blocked}`, origins[0]!.at, hint));
    return [{ action: 'add', member, grant, origins, blocked }, ...revoke];
  }

  /** Someone who is only invited is no member yet. */
  const isIn = (member: string, theirs: Difference[]) =>
    rootBindings(before, member).some(({ state }) => state !== 'pending') ||
    (!inventory.invites &&
      hasRootGrant(
        model,
        theirs.flatMap((change) => grantedBy(change) ?? []),
      ));

  return (member: string, theirs: Difference[]): Difference[] =>
    floors.length > 0 && !isTeam(member) && isIn(member, theirs) ? theirs.flatMap(checked).sort(inPlanOrder) : theirs;
}
