import { count, some } from '../../core/text';
import { crowdsIn } from '../everyone';
import type { Guard } from './guard';

/** Generous, since an invitation or a role under another name makes an admin without any further review. */
export const newAdmins: Guard = ({ before, people, powerBefore, powerAfter }, { maxNewAdmins, toAllow }) => {
  if (maxNewAdmins === undefined) return undefined;
  const fresh = people().filter((member) => powerAfter.has(member) && !powerBefore.has(member));
  const crowds = crowdsIn(before);
  const crowd = crowds.get(fresh.find((member) => crowds.has(member)) ?? '');
  if (fresh.length <= maxNewAdmins && !crowd) return undefined;
  return {
    code: 'TooManyNewAdmins',
    message: `this makes ${crowd ? `${crowd} an admin` : count(fresh.length, 'new admin')}, and the limit is ${maxNewAdmins}: ${some(fresh)}`,
    hint: `make fewer admins, or ${toAllow('new-admins')}`,
  };
};
