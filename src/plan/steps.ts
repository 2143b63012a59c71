import type { State } from '../access/state/state';
import { revokedBy, seatOf, type Change } from '../core/binding';
import { fail, failOnErrors, Failure, type Diagnostic } from '../core/diagnostic';
import type { Definition } from '../core/snapshot';
import { count } from '../core/text';
import { takesAway } from '../models/grants';
import { isExpiry, type Desired } from '../repository/compile/desired';
import { desiredOn, hasNoPolicies, type System } from '../repository/system';
import { planDefinitions } from './definitions';
import { diff, type Diff } from './diff';
import { checkFeasibility, type Checked } from './feasibility';
import type { PlanRequest } from './make-plan';
import { checkMembership } from './membership';
import { ownership, type Ownership } from './ownership';
import type { PlanOptions } from './plan';
import { checkVocabulary } from './vocabulary';

/** What it takes to make the live state the desired one. */
export interface Steps extends Diff {
  changes: Checked[];
  definitions: Definition[];
  desired: Desired;
  whyLeftAlone: Ownership;
  /** Who leaves the organisation. */
  leavers: Set<string>;
  diagnostics: Diagnostic[];
}

/** What the system wants of this live state, and how that differs from it; for the given `members`, or for all. */
export function differences(
  system: System,
  live: State,
  options: PlanOptions,
  diagnostics: Diagnostic[],
  members?: Iterable<string>,
) {
  const desired = desiredOn(system, live.inventory.resources, diagnostics);
  const whyLeftAlone = ownership(live, system.scope, desired.external, system.documents.roles.keys());
  return { desired, whyLeftAlone, ...diff(desired, live, whyLeftAlone, options, members) };
}

/** Finding no policy is far more often a wrong path than a wish. Teams alone account for their own seats, and no more. */
function requirePolicies(system: System, changes: Change[]): void {
  if (!hasNoPolicies(system)) return;
  const revokes = changes.filter(revokedBy);
  if (revokes.every(({ grant }) => system.documents.teams.has(seatOf(grant) ?? ''))) return;
  const message = `no policy was found, which would revoke ${count(revokes.length, 'binding')}`;
  fail('NoPolicies', message, system.configFile, 'check "policies", or run "rbac import" to adopt what is live');
}

/** A policy that is skipped reads as "revoke this". What has expired goes all the same, since a policy says so. */
function refuseDoubts({ doubts, model }: System, changes: Change[], desired: Desired): void {
  const revokes =
    doubts.length > 0 ? changes.filter((change) => takesAway(model, change) && !isExpiry(desired, change)) : [];
  if (revokes.length === 0) return;
  const because = `, and this plan would revoke ${count(revokes.length, 'binding')}`;
  throw new Failure(doubts.map((doubt) => ({ ...doubt, severity: 'error', message: doubt.message + because })));
}

/** The difference, with each change that cannot be made marked as `blocked`. */
export function findSteps(system: System, live: State, request: PlanRequest): Steps {
  const { keep = () => true } = request;
  const diagnostics = [...system.warnings, ...checkVocabulary(system.documents, live)];
  const found = differences(system, live, request, diagnostics);
  const definitions = planDefinitions(system.documents, live, request, diagnostics).filter(keep);
  failOnErrors(diagnostics);

  const obstacles: Diagnostic[] = [];
  const feasible = request.only ? found.changes : checkFeasibility(found.changes, found.desired, live, obstacles);
  const membership = checkMembership(feasible, found.desired, live);
  const changes = membership.changes.filter(keep);
  refuseDoubts(system, changes, found.desired);
  requirePolicies(system, changes);
  failOnErrors([...diagnostics, ...membership.conflicts]);
  return {
    ...found,
    changes,
    definitions,
    leavers: membership.leavers,
    diagnostics: [...diagnostics, ...obstacles, ...membership.obstacles],
  };
}
