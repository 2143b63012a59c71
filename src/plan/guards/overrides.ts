import type { GuardCode } from '../../core/codes';
import type { Plan, Refusal } from '../plan';

/** The guards that can be allowed, by the name that `--allow` takes. */
export const OVERRIDES = new Map<string, GuardCode>([
  ['mass-removal', 'MassRemoval'],
  ['new-admins', 'TooManyNewAdmins'],
  ['self-lockout', 'SelfLockout'],
  ['only-system-admin', 'OnlySystemAdmin'],
]);

/** Each allowed guard, with who or what allowed it. */
export type Allowed = ReadonlyMap<GuardCode, string>;

export const allowedBy = (flags: string[]): [GuardCode, string][] =>
  flags.map((guard) => [OVERRIDES.get(guard)!, `--allow ${guard}`]);

export function applyOverrides(found: Refusal[], allowed: Allowed): Pick<Plan, 'refusals' | 'overrides'> {
  return {
    refusals: found.filter(({ code }) => !allowed.has(code)),
    overrides: found.flatMap(({ code, message }) =>
      allowed.has(code) ? [{ code, message, by: allowed.get(code)! }] : [],
    ),
  };
}
