import { createEvaluator, type Evaluator } from '../access/evaluator';
import type { State } from '../access/state/state';
import type { Resources } from '../access/visibility';
import { bindingKey, changeKey, isCarried, revokedBy, seatOf, type Change } from '../core/binding';
import { lazy } from '../core/collections';
import { fail, failOnErrors, Failure, type Diagnostic } from '../core/diagnostic';
import type { Definition } from '../core/snapshot';
import { isChange, type Step } from '../core/step';
import { count } from '../core/text';
import { takesAway } from '../models/grants';
import type { Desired } from '../repository/compile/desired';
import type { Scope } from '../repository/config/scope';
import type { Documents } from '../repository/documents/documents';
import { identify } from '../repository/identify';
import type { Accounts } from '../repository/people/accounts';
import { desiredOn, hasNoPolicies, type System } from '../repository/system';
import { definitionKey, lockedRoles, planDefinitions } from './definitions';
import { diff, type Diff } from './diff';
import { checkFeasibility } from './feasibility';
import type { PlanRequest } from './make-plan';
import { checkMembership } from './membership';
import { ownership, type Ownership } from './ownership';
import { isPersonal } from './personal-faults';
import type { PlannedDefinition, PlanOptions } from './plan';
import { checkVocabulary } from './vocabulary';

/** The two sides of a plan, and what is needed to judge between them. */
export interface Comparison {
  before: State;
  desired: Desired;
  /** The same with its patterns as they are written. */
  written: Desired;
  /** What the base asks for at the same moment, where there is one that can be compared. */
  desiredAtBase?: Desired;
  documents: Documents;
  accounts: Accounts;
  scope?: Scope;
  whyLeftAlone: Ownership;
  evaluatorOf: (state: State, resources?: Resources) => Evaluator;
}

/** What it takes to make the live state the desired one. */
export interface Steps extends Comparison, Diff {
  definitions: PlannedDefinition[];
  /** The edits of roles that `--no-prune` leaves out. */
  skippedEdits: Definition[];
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
  const desired = desiredOn(system, live, diagnostics);
  const whyLeftAlone = ownership(live, system.scope, desired.external, system.documents.roles.keys());
  return { desired, whyLeftAlone, ...diff(desired, live, whyLeftAlone, options, members) };
}

/** Finding no policy is far more often a wrong path than a wish. Teams alone account for their own seats, and no more. */
function requirePolicies(system: System, changes: Change[]): void {
  if (!hasNoPolicies(system)) return;
  const revokes = changes.filter((change) => revokedBy(change) && !isCarried(change));
  if (revokes.every(({ grant }) => system.documents.teams.has(seatOf(grant) ?? ''))) return;
  const message = `no policy was found, which would revoke ${count(revokes.length, 'binding')}`;
  fail('NoPolicies', message, system.configFile, 'check "policies", or run "rbac import" to adopt what is live');
}

/** What is wrong with the rules that match nothing live. */
function checkRules({ scope }: System, live: State, { only, offline, keep }: PlanRequest): Diagnostic[] {
  const faults = scope?.faultsOn(lazy(() => [...live.byMember.values()].flat())) ?? [];
  // Offline nothing tells whether a rule matches, and neither an expiry nor an apply under way waits for that.
  return only || offline || keep ? faults.map((fault) => ({ ...fault, severity: 'warning' })) : faults;
}

/** A policy that is skipped reads as "revoke this". What has expired goes all the same, since a policy says so. */
function refuseDoubts(doubts: Diagnostic[], { model }: System, changes: Change[]): void {
  const revokes = doubts.length > 0 ? changes.filter((change) => takesAway(model, change) && !change.expired) : [];
  if (revokes.length === 0) return;
  const because = `, and this plan would revoke ${count(revokes.length, 'binding')}`;
  throw new Failure(doubts.map((doubt) => ({ ...doubt, severity: 'error', message: doubt.message + because })));
}

/** The difference, with each change that cannot be made marked as `blocked`. */
export function findSteps(system: System, before: State, request: PlanRequest): Steps {
  const { documents, accounts, scope } = system;
  const { keep = () => true, base, offline } = request;
  const ruleFaults = checkRules(system, before, request);
  const diagnostics = [...system.warnings, ...ruleFaults, ...checkVocabulary(documents, before)];
  const found = differences(system, before, request, diagnostics);
  const { definitions, skippedEdits } = planDefinitions(documents, before, request, diagnostics);
  failOnErrors(diagnostics.filter((found) => !request.only || !isPersonal(accounts.people, found)));
  diagnostics.push(...lockedRoles(definitions, documents, before));

  const comparison: Comparison = {
    ...{ before, desired: found.desired, whyLeftAlone: found.whyLeftAlone, documents, accounts, scope },
    written: system.desired,
    desiredAtBase: base && desiredOn(identify(base, before.inventory.ids).system, before, []),
    evaluatorOf: (state, resources = documents.resources) => createEvaluator(state, { resources, unexpanded: offline }),
  };
  const feasible = request.only ? found.changes : checkFeasibility(found.changes, comparison, diagnostics, request);
  const changes = checkMembership(feasible, comparison, diagnostics, request).filter(keep);
  refuseDoubts([...system.doubts, ...(offline || request.keep ? [] : ruleFaults)], system, changes);
  requirePolicies(system, changes);

  const carried = new Set(changes.filter(isCarried).map(bindingKey));
  const leftAlone = found.leftAlone.filter(({ binding }) => carried.size === 0 || !carried.has(bindingKey(binding)));
  return {
    ...found,
    ...comparison,
    changes,
    leftAlone,
    definitions: definitions.filter(keep),
    skippedEdits,
    diagnostics,
  };
}

/** Tells which steps other policies would have planned too, on the same live state. */
export function plannedBy(
  other: System,
  live: State,
  changes: Change[],
  options: PlanOptions,
): (step: Step) => boolean {
  const members = new Set(changes.map(({ member }) => member));
  const keyOf = (step: Step) => (isChange(step) ? changeKey(step) : definitionKey(step));
  const { definitions } = planDefinitions(other.documents, live, options, []);
  const keys = new Set(
    [
      ...differences(identify(other, live.inventory.ids).system, live, options, [], members).changes,
      ...definitions,
    ].map(keyOf),
  );
  const exitOf = ({ member, follows }: Change): Change[] =>
    follows ? [{ action: 'remove', member, grant: follows }] : [];
  return (step) => keys.has(keyOf(step)) || (isChange(step) && exitOf(step).some((exit) => keys.has(keyOf(exit))));
}
