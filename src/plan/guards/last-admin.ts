import { leavesTooFewAdmins } from '../../access/state/admins';
import { count, some } from '../../core/text';
import type { Model } from '../../models/model';
import type { Refusal } from '../plan';
import type { AdminChange, Guard } from './guard';

export const tooFewAdmins = (model: Model, message: string): Refusal => ({
  code: 'LastAdminProtection',
  message,
  hint: `grant ${model.admin[0]} to an active member first; invited, suspended, expired and unknown members do not count. There is no override`,
});

export const lastAdmin: Guard<AdminChange> = ({ before, adminsBefore, adminsAfter }, { minAdmins }) => {
  if (before.inventory.unread.includes('root')) return undefined;
  if (!leavesTooFewAdmins(adminsBefore.size, adminsAfter.size, minAdmins)) return undefined;
  const losing = [...adminsBefore].filter((admin) => !adminsAfter.has(admin)).sort();
  return tooFewAdmins(
    before.model,
    `this would leave ${count(adminsAfter.size, 'admin')}: there ${adminsBefore.size === 1 ? 'is' : 'are'} ${adminsBefore.size} now, ` +
      `and at least ${minAdmins} must remain${losing.length > 0 ? `. Losing admin: ${some(losing)}` : ''}`,
  );
};
