import type { GuardCode } from '../../core/codes';
import type { System } from '../../repository/system';

/** The guards that can be allowed, by the name that `--allow` takes. */
export const OVERRIDES = new Map<string, GuardCode>([
  ['mass-removal', 'MassRemoval'],
  ['new-admins', 'TooManyNewAdmins'],
  ['self-lockout', 'SelfLockout'],
  ['only-system-admin', 'OnlySystemAdmin'],
]);

export interface Override {
  /** Who or what allowed it. */
  by: string;
  /** For a line in a commit message: the policies as they were merged with it. It covers only what those ask for. */
  merged?: System;
}

export type Allowed = ReadonlyMap<GuardCode, Override>;

export const allowedBy = (flags: string[]): [GuardCode, Override][] =>
  flags.map((guard) => [OVERRIDES.get(guard)!, { by: `--allow ${guard}` }]);

export const byFlag = (guard: string): string => `pass --allow ${guard}`;

export const byCommit = (guard: string): string => `add a commit whose message has the line "Rbac-Allow: ${guard}"`;
