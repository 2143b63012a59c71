import { adminsOf, callerAndTeams } from '../../access/state/admins';
import type { State } from '../../access/state/state';
import { withSteps } from '../../access/state/with-steps';
import { threatensAdmin } from '../../access/threats';
import type { Change } from '../../core/binding';
import type { GuardCode } from '../../core/codes';
import { warning } from '../../core/diagnostic';
import { compare } from '../../core/text';
import { willBeSent, type Refusal } from '../plan';
import type { Steps } from '../steps';
import { withHeld } from '../waits/foretell';
import type { AdminChange, GuardContext } from './guard';
import { lastAdmin } from './last-admin';
import { onlySystemAdmin } from './only-system-admin';
import type { Allowed } from './overrides';
import { selfLockout } from './self-lockout';

const ADMIN_GUARDS = [lastAdmin, onlySystemAdmin, selfLockout];

/** The first refusal by a guard about admins that is not `allowed`. */
export const adminRefusal = (
  seen: AdminChange,
  context: GuardContext,
  allowed: { has(code: GuardCode): boolean },
): Refusal | undefined =>
  ADMIN_GUARDS.flatMap((guard) => guard(seen, context) ?? []).find(({ code }) => !allowed.has(code));

/**
 * The revokes among these changes that the guards about admins forbid, each with its refusal. As many as can be made
 * are let through, the earlier ones first. Halving keeps the number of trials small. In the middle of an apply,
 * `adminsAtStart` stops an unlisted team that it has only just made an admin from counting as one.
 */
export function forbiddenRevokes(
  before: State,
  changes: Change[],
  context: GuardContext,
  allowed: { has(code: GuardCode): boolean },
  adminsAtStart?: ReadonlySet<string>,
): Map<Change, Refusal> {
  const risky = new Set(changes.filter(threatensAdmin(before)));
  const forbidden = new Map<Change, Refusal>();
  if (risky.size === 0) return forbidden;
  const adminsBefore = adminsOf(before, adminsAtStart);
  let accepted = changes.filter((change) => !risky.has(change));

  function admit(some: Change[]): void {
    const trial = [...accepted, ...some];
    const after = withSteps(before, trial);
    const seen = { before, after, adminsBefore, adminsAfter: adminsOf(after, adminsBefore) };
    const refusal = adminRefusal(seen, context, allowed);
    if (!refusal) accepted = trial;
    else if (some.length === 1) forbidden.set(some[0]!, refusal);
    else for (const half of [some.slice(0, some.length >> 1), some.slice(some.length >> 1)]) admit(half);
  }
  admit([...risky]);
  return forbidden;
}

export const asReason = ({ code, message }: Refusal): string => `${code}: ${message}`;

/**
 * Under `--only expired` nobody is there to mend a refusal, so a forbidden revoke is held and the rest go on. What
 * expired first goes first, and the caller's own last. With no rest, the steps stay as they are, for the guards to refuse.
 */
export function spareAdmins(steps: Steps, context: GuardContext, allowed: Allowed): Steps {
  const callers = callerAndTeams(steps.before);
  const inTurn = steps.changes
    .filter((change) => willBeSent(change) && change.follows === undefined)
    .sort(
      (a, b) =>
        Number(callers.has(a.member)) - Number(callers.has(b.member)) || compare(a.expired ?? '', b.expired ?? ''),
    );
  const forbidden = forbiddenRevokes(steps.before, inTurn, context, allowed);
  if (forbidden.size === 0 || forbidden.size === inTurn.length) return steps;
  const warnings = [...forbidden].map(([{ member, grant, from = grant }, { code, message, hint }]) =>
    warning(code, `${member} keeps ${from}, which has expired: ${message}`, undefined, hint),
  );
  const held = new Map([...forbidden].map(([change, refusal]) => [change, asReason(refusal)]));
  return { ...withHeld(steps, held), diagnostics: [...steps.diagnostics, ...warnings] };
}
