import { hasNoPolicies, type System } from '../../repository/system';
import type { PlanRequest } from '../make-plan';
import { mayHaveOtherAdmins } from '../offline';
import type { Transition } from '../transition';
import { adminWarnings } from './admin-warnings';
import type { Guard, Verdict } from './guard';
import { lastAdmin } from './last-admin';
import { massRemoval } from './mass-removal';
import { newAdmins } from './new-admins';
import { onlySystemAdmin } from './only-system-admin';
import { selfLockout } from './self-lockout';

const GUARDS: Guard[] = [lastAdmin, onlySystemAdmin, massRemoval, newAdmins, selfLockout];

function guardsFor(system: System, { changes, after }: Transition, { offline }: PlanRequest): Guard[] {
  // A new repository on a new system has nothing to guard yet.
  if (hasNoPolicies(system) && changes.length === 0) return [];
  return offline && mayHaveOtherAdmins(system, after) ? [massRemoval, newAdmins] : GUARDS;
}

export function runGuards(system: System, transition: Transition, tests: Verdict, request: PlanRequest): Verdict {
  const refusals = guardsFor(system, transition, request).flatMap((guard) => guard(transition, system.guards) ?? []);
  const warnings = adminWarnings(transition.after, transition.adminsAfter, transition.desired);
  return { refusals: [...refusals, ...tests.refusals], diagnostics: [...tests.diagnostics, ...warnings] };
}
