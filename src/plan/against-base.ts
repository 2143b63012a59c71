import { inOrder } from '../core/diagnostic';
import { FORMAT_VERSION, type Snapshot } from '../core/snapshot';
import type { Step } from '../core/step';
import type { Base } from '../repository/base';
import { listBindings } from '../repository/compile/desired';
import { meaningOf } from '../repository/meaning';
import { customRoles, hasNoPolicies, type System } from '../repository/system';
import { expiryRisks } from './expiry-risks';
import type { AllowLines } from './guards/allow-lines';
import type { Planned } from './make-plan';
import type { Plan, Risk } from './plan';
import { plannedBy } from './steps';

/** The base's policies in place of the live state. */
export function offlineSnapshot(base: System | undefined, head: System): Snapshot {
  return {
    formatVersion: FORMAT_VERSION,
    bindings: base ? listBindings(base.desired.bindings, (binding) => binding) : [],
    roles: base && customRoles(base),
    unlistedTeams: [...head.desired.external],
    unread: head.model.liveRoles ? ['roles'] : undefined,
  };
}

/** The base's policies, if they are whole and under the same model. Otherwise everything counts as this change's. */
export const comparableBase = ({ broken }: Base, base: System | undefined, head: System): System | undefined =>
  base && !broken && !hasNoPolicies(base) && meaningOf(base.model) === meaningOf(head.model) ? base : undefined;

/** What one system's plan is held against. */
export interface Against {
  base: Base;
  comparable?: System;
  allows: AllowLines;
  /** What the change does to this system's rules. */
  risks: Risk[];
}

/** A plan with the risks of the change, and each step marked as this change's or as drift, which the base would plan too. */
export function againstBase(planned: Planned, { base, comparable, allows, risks }: Against): Plan {
  const { system, steps } = planned;
  const { risks: own = [], ...plan } = planned.plan;
  const { ref, commit, behind } = base;
  const isDrift = comparable ? plannedBy(comparable, steps.before, plan.changes, plan.options) : () => false;
  const withCause = <T extends Step>(step: T) => ({
    ...step,
    cause: isDrift(step) ? ('drift' as const) : ('change' as const),
  });
  return {
    ...{
      formatVersion: plan.formatVersion,
      risks: [...own, ...risks, ...expiryRisks(comparable, system, planned)],
      base: { ref, commit, behind, allows: allows.lines },
    },
    ...plan,
    definitions: plan.definitions.map(withCause),
    changes: plan.changes.map(withCause),
    diagnostics: inOrder([...plan.diagnostics, ...allows.diagnostics]),
  };
}
