import { toState, type State } from '../access/state/state';
import type { Resources } from '../access/visibility';
import type { Change } from '../core/binding';
import { inOrder } from '../core/diagnostic';
import { FORMAT_VERSION, type Snapshot } from '../core/snapshot';
import type { Step } from '../core/step';
import type { System } from '../repository/system';
import { countChanges, describer, effectsOf, liveWarnings, strengthOfChanges } from './describe';
import { lastAdmin } from './guards/last-admin';
import type { Allowed } from './guards/overrides';
import { guardContext, runGuards } from './guards/run-guards';
import { spareAdmins } from './guards/spare-admins';
import type { Plan, PlanOptions } from './plan';
import { findRemaining } from './remaining';
import { findSteps, type Steps } from './steps';
import { transitionOf, type Transition } from './transition';
import { foretellWaits } from './waits/foretell';

export interface PlanRequest extends PlanOptions {
  allowed: Allowed;
  /** The snapshot stands for the base's policies, and knows nothing of what they leave alone. */
  offline?: boolean;
  /** True with `--base`, whose policies are `base` where they can be compared with these. */
  hasBase?: boolean;
  base?: System;
  /** The facts about resources before this change, where a base tells them. They are never in a snapshot. */
  resourcesBefore?: Resources;
  /** Narrows the plan to the steps that an earlier plan listed. */
  keep?: (step: Step) => boolean;
}

/** A plan, and what it was made from. */
export interface Planned {
  plan: Plan;
  steps: Steps;
  people: Transition['people'];
  /** Puts changes in order for a reader: the higher, the more power it gives or takes. */
  strengthOf: (change: Change) => number;
}

function liveState({ model, desired }: System, live: Snapshot): State {
  // A backend without teams of its own lists the members of none, not even of a group that it has yet to hear of.
  const groups = model.teams.expand ? desired.external : [];
  return toState({ ...live, unlistedTeams: [...(live.unlistedTeams ?? []), ...groups] }, model);
}

/** The steps with those marked that will wait, and the transition that the rest make. */
function settleWaits(system: System, found: Steps, request: PlanRequest): [Steps, Transition] {
  const context = guardContext(system, request);
  // In the middle of an apply, the run decides what waits.
  const steps = request.keep
    ? found
    : request.only
      ? spareAdmins(found, context, request.allowed)
      : foretellWaits(found);
  if (steps === found || request.only) return [steps, transitionOf(steps)];
  // Policies that leave no admin are refused, even where a revoke that waits would keep one for now.
  const meant = transitionOf(found);
  return lastAdmin(meant, context) ? [found, meant] : [steps, transitionOf(steps)];
}

const NO_EFFECTS = { impact: [], survivesThrough: () => undefined };

/**
 * Plans a system against its live state and runs the guards. It does no I/O, so it cannot write. Bad input throws; an
 * error that is left in the plan concerns steps that apply can skip.
 */
export function makePlan(system: System, live: Snapshot, request: PlanRequest): Planned {
  const found = findSteps(system, liveState(system, live), request);
  const [steps, transition] = settleWaits(system, found, request);
  const { refusals, overrides, diagnostics } = runGuards(system, steps, transition, request);
  // Planning again in the middle of an apply shows nothing, so it is spared the work.
  const { impact, survivesThrough } = request.keep ? NO_EFFECTS : effectsOf(transition);
  const changes = steps.changes.map(describer(transition, survivesThrough));
  const plan: Plan = {
    formatVersion: FORMAT_VERSION,
    offline: request.offline,
    source: live.source,
    options: { prune: request.prune, only: request.only },
    definitions: steps.definitions,
    changes,
    ...countChanges(changes, steps),
    admins: { before: transition.adminsBefore.size, after: transition.adminsAfter.size },
    impact,
    remaining: request.keep ? [] : findRemaining(steps, transition, changes),
    refusals,
    overrides,
    diagnostics: inOrder([...steps.diagnostics, ...diagnostics, ...liveWarnings(live, steps)]),
  };
  return { plan, steps, people: transition.people, strengthOf: strengthOfChanges(transition) };
}
