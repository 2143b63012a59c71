import { count, some } from '../../core/text';
import type { Guard } from './guard';

export const newAdmins: Guard = ({ adminsBefore, adminsAfter }, { maxNewAdmins = Infinity }) => {
  const fresh = [...adminsAfter].filter((admin) => !adminsBefore.has(admin)).sort();
  if (fresh.length <= maxNewAdmins) return undefined;
  return {
    code: 'TooManyNewAdmins',
    message: `this makes ${count(fresh.length, 'new admin')}, and the limit is ${maxNewAdmins}: ${some(fresh)}`,
    hint: 'grant admin to fewer members, or pass --allow new-admins',
  };
};
