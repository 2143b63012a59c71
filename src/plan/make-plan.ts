import { toState, type State } from '../access/state/state';
import type { Resources } from '../access/visibility';
import type { Change } from '../core/binding';
import { inOrder } from '../core/diagnostic';
import { FORMAT_VERSION, type Definition, type Snapshot } from '../core/snapshot';
import type { System } from '../repository/system';
import { consequences } from './consequences';
import { countChanges, describer, liveWarnings } from './describe';
import { applyOverrides, type Allowed } from './guards/overrides';
import { runGuards } from './guards/run-guards';
import type { Plan, PlanOptions } from './plan';
import { findSteps } from './steps';
import { transitionOf, type Transition } from './transition';

export interface PlanRequest extends PlanOptions {
  allowed: Allowed;
  /** The snapshot stands for the base's policies, and knows nothing of what they leave alone. */
  offline?: boolean;
  /** The facts about resources before this change, where a base tells them. They are never in a snapshot. */
  resourcesBefore?: Resources;
  /** Narrows the plan to the steps that an earlier plan listed. */
  keep?: (step: Change | Definition) => boolean;
}

/** A plan, and the states on either side of it. */
export interface Planned {
  plan: Plan;
  transition: Transition;
}

function liveState({ model, desired }: System, live: Snapshot): State {
  // A backend without teams of its own lists the members of none, not even of a group that it has yet to hear of.
  const groups = model.teams.expand ? desired.external : [];
  return toState({ ...live, unlistedTeams: [...(live.unlistedTeams ?? []), ...groups] }, model);
}

/**
 * Plans a system against its live state and runs the guards. It does no I/O, so it cannot write. Bad input throws; an
 * error that is left in the plan concerns steps that apply can skip.
 */
export function makePlan(system: System, live: Snapshot, request: PlanRequest): Planned {
  const before = liveState(system, live);
  const steps = findSteps(system, before, request);
  const transition = transitionOf(before, steps);
  const effects = consequences(transition, system.documents, request);
  const verdict = runGuards(system, transition, effects.tests(), request);
  const changes = steps.changes.map(describer(transition, steps.leavers));
  const plan: Plan = {
    formatVersion: FORMAT_VERSION,
    offline: request.offline,
    source: live.source,
    options: { prune: request.prune, only: request.only },
    definitions: steps.definitions,
    changes,
    ...countChanges(changes, steps),
    admins: { before: transition.adminsBefore.size, after: transition.adminsAfter.size },
    // Planning again in the middle of an apply shows nothing, so it is spared the work.
    impact: request.keep ? [] : effects.impact(changes),
    ...applyOverrides(verdict.refusals, request.allowed),
    diagnostics: inOrder([...steps.diagnostics, ...verdict.diagnostics, ...liveWarnings(live, steps)]),
  };
  return { plan, transition };
}
