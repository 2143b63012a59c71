import { callerIsAdmin } from '../../access/state/admins';
import type { AdminChange, Guard } from './guard';

export const selfLockout: Guard<AdminChange> = ({ before, after, adminsBefore, adminsAfter }, { toAllow }) => {
  if (!callerIsAdmin(before, adminsBefore) || callerIsAdmin(after, adminsAfter)) return undefined;
  return {
    code: 'SelfLockout',
    message: `${before.inventory.caller}, who runs this, would stop being an admin (admins: ${adminsBefore.size} now, ${adminsAfter.size} after)`,
    hint: `grant them ${before.model.admin[0]}, run this as another admin, or ${toAllow('self-lockout')}`,
  };
};
