import { createEvaluator, getsIn } from '../../access/evaluator';
import { callerIsAdmin } from '../../access/state/admins';
import { inheritedBy } from '../../access/state/signing-in';
import { heldBy, type State } from '../../access/state/state';
import type { AdminChange, Guard } from './guard';
import { lostRightToApply } from './right-to-apply';

type Loss = [loss: string, remedy: string];

function applyingLoss(change: AdminChange, caller: string, roles: string[]): Loss | undefined {
  const lost = lostRightToApply(change, caller, roles);
  if (!lost) return undefined;
  const { grant, binding } = lost.through;
  return [lost.loss, lost.byEdit ? `keep that in the Role ${grant.role}` : `grant them ${binding.grant}`];
}

/** What the caller would lose, and what would keep it. */
function lossOf(change: AdminChange, roles: string[]): Loss | undefined {
  const { before, after, adminsBefore, adminsAfter } = change;
  const [{ caller, entrance }, { admin }] = [before.inventory, before.model];
  if (caller === undefined) return undefined;
  if (callerIsAdmin(before, adminsBefore) && !callerIsAdmin(after, adminsAfter)) {
    const held = heldBy(before, caller).find(({ grant }) => admin.includes(grant));
    return [
      `stop being an admin (admins: ${adminsBefore.size} now, ${adminsAfter.size} after)`,
      `grant them ${held?.grant ?? admin[0]!}`,
    ];
  }
  if (before.model.applying) return applyingLoss(change, caller, roles);
  const isTouched = (member: string) => before.byMember.get(member) !== after.byMember.get(member);
  if (!entrance || ![...inheritedBy(before, caller)].some(isTouched)) return undefined;
  const isLetIn = (state: State) => getsIn(createEvaluator(state), caller);
  return isLetIn(before) && !isLetIn(after) ? ['no longer get in', `grant them ${entrance}`] : undefined;
}

export const selfLockout: Guard<AdminChange> = (change, { roles, toAllow }) => {
  const [loss, remedy] = lossOf(change, roles) ?? [];
  if (loss === undefined) return undefined;
  return {
    code: 'SelfLockout',
    message: `${change.before.inventory.caller}, who runs this, would ${loss}`,
    hint: `${remedy}, run this as another admin, or ${toAllow('self-lockout')}`,
  };
};
