import { count, some } from '../../core/text';
import type { AdminChange, Guard } from './guard';

export const onlySystemAdmin: Guard<AdminChange> = ({ before, adminsBefore, adminsAfter }, { toAllow }) => {
  const { builtinAdmins, caller, callerTeams } = before.inventory;
  const others = (admins: Set<string>) => [...admins].filter((admin) => !builtinAdmins.has(admin));
  const lost = others(adminsBefore);
  if (adminsAfter.size === 0 || others(adminsAfter).length > 0 || lost.length === 0) return undefined;
  if ([caller, ...callerTeams].some((name) => name !== undefined && adminsAfter.has(name))) return undefined;
  return {
    code: 'OnlySystemAdmin',
    message: `this would leave only the built-in ${some([...adminsAfter])}, by removing ${count(lost.length, 'other admin')}: ${some(lost.sort())}`,
    hint: `keep another admin; or, if you can sign in as the built-in one, ${toAllow('only-system-admin')}`,
  };
};
