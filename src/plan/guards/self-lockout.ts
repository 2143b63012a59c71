import { createEvaluator, getsIn, type Evaluator } from '../../access/evaluator';
import { missingFrom } from '../../access/holdings';
import { ask } from '../../access/probes';
import { callerIsAdmin } from '../../access/state/admins';
import { inheritedBy } from '../../access/state/signing-in';
import { heldBy, type State } from '../../access/state/state';
import { withSeats } from '../../access/state/teams';
import type { AdminChange, Guard } from './guard';

type Loss = [loss: string, grant: string];

/** Where the rules of roles were not read, the caller keeps the right only by a role that is known to give it. */
function unreadLoss(was: Evaluator, will: Evaluator, caller: string): Loss | undefined {
  const { applying } = was.state.model;
  const has = will.holdings.of(caller).all;
  const isSafe = (resource: string) =>
    has.some(({ grant }) => grant.resource === resource && applying?.roles?.includes(grant.role));
  const lost = missingFrom(was.holdings.of(caller).all, has).find(
    ({ powers, grant }) => !powers.defined && !isSafe(grant.resource),
  );
  return lost && [`lose ${lost.binding.grant}, which may be what lets them apply`, lost.binding.grant];
}

/** The permission that applying takes and the caller would lose, anywhere that they have it now. */
function applyingLoss({ before, after }: AdminChange, caller: string): Loss | undefined {
  const { model, inventory } = before;
  const asCaller = (state: State) => createEvaluator(withSeats(state, caller, inventory.callerTeams, 'their token'));
  const [was, will] = [asCaller(before), asCaller(after)];
  for (const { grant, binding, powers } of missingFrom(was.holdings.of(caller).all, will.holdings.of(caller).all)) {
    const binds = powers.rules.map(({ action }) => action).filter((action) => action.startsWith('bind:'));
    const lost = [...model.applying!.permissions, ...binds].find((permission) => {
      const probe = { permission, resource: grant.resource };
      return ask(was, caller, probe).allowed && !ask(will, caller, probe).allowed;
    });
    if (lost) return [`lose ${lost} on ${grant.resource}, which applying takes`, binding.grant];
  }
  return inventory.unread.includes('roles') ? unreadLoss(was, will, caller) : undefined;
}

/** What the caller would lose, and the grant that would keep it. */
function lossOf(change: AdminChange): Loss | undefined {
  const { before, after, adminsBefore, adminsAfter } = change;
  const [{ caller, entrance }, { admin }] = [before.inventory, before.model];
  if (caller === undefined) return undefined;
  if (callerIsAdmin(before, adminsBefore) && !callerIsAdmin(after, adminsAfter)) {
    const held = heldBy(before, caller).find(({ grant }) => admin.includes(grant));
    return [
      `stop being an admin (admins: ${adminsBefore.size} now, ${adminsAfter.size} after)`,
      held?.grant ?? admin[0]!,
    ];
  }
  if (before.model.applying) return applyingLoss(change, caller);
  const isTouched = (member: string) => before.byMember.get(member) !== after.byMember.get(member);
  if (!entrance || ![...inheritedBy(before, caller)].some(isTouched)) return undefined;
  const isLetIn = (state: State) => getsIn(createEvaluator(state), caller);
  return isLetIn(before) && !isLetIn(after) ? ['no longer get in', entrance] : undefined;
}

export const selfLockout: Guard<AdminChange> = (change, { toAllow }) => {
  const [loss, grant] = lossOf(change) ?? [];
  if (loss === undefined) return undefined;
  return {
    code: 'SelfLockout',
    message: `${change.before.inventory.caller}, who runs this, would ${loss}`,
    hint: `grant them ${grant}, run this as another admin, or ${toAllow('self-lockout')}`,
  };
};
