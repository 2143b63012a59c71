import { callerIsAdmin } from '../../access/state/admins';
import type { Guard } from './guard';

export const selfLockout: Guard = ({ before, after, adminsBefore, adminsAfter }) => {
  if (!callerIsAdmin(before, adminsBefore) || callerIsAdmin(after, adminsAfter)) return undefined;
  return {
    code: 'SelfLockout',
    message: `${before.inventory.caller}, who runs this, would stop being an admin (admins: ${adminsBefore.size} now, ${adminsAfter.size} after)`,
    hint: `grant them ${before.model.admin[0]}, run this as another admin, or pass --allow self-lockout`,
  };
};
