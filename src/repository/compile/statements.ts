import { SEAT_ROLES } from '../../core/binding';
import { spellExpiry } from '../../core/time';
import { isExpired, type Documents, type Entry } from '../documents/documents';
import type { Origin } from './desired';

/** Members × grants: a policy, or one seat of a Team. */
export interface Statement {
  members: string[];
  grants: { grant: string; origin: Origin }[];
  expired: boolean;
}

const values = (entries: Entry[]) => entries.map(({ value }) => value);

export function statementsOf({ policies, teams }: Documents, now: number): Statement[] {
  const statements = policies.map((policy): Statement => {
    const { name, members, expires } = policy;
    const until = expires && spellExpiry(expires);
    const grants = policy.grants.map((at) => ({
      grant: at.value,
      origin: { policy: name, at, members, expires: expires?.time, until },
    }));
    return { members: values(members), grants, expired: isExpired(policy, now) };
  });
  for (const [team, { members, maintainers }] of teams) {
    [members, maintainers].forEach((entries, index) => {
      const grant = `${SEAT_ROLES[index]}:${team}`;
      for (const at of entries) {
        statements.push({
          members: [at.value],
          grants: [{ grant, origin: { policy: team, at, members: [at] } }],
          expired: false,
        });
      }
    });
  }
  return statements;
}
