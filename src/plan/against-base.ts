import { inOrder } from '../core/diagnostic';
import { FORMAT_VERSION, type Snapshot } from '../core/snapshot';
import type { Step } from '../core/step';
import type { Base } from '../repository/base';
import { listBindings } from '../repository/compile/desired';
import type { Repository } from '../repository/load';
import { meaningOf } from '../repository/meaning';
import { customRoles, hasNoPolicies, type System } from '../repository/system';
import { expiryRisks } from './expiry-risks';
import type { AllowLines } from './guards/allow-lines';
import type { Planned } from './make-plan';
import type { Plan } from './plan';
import { findRisks, pipelineRisks } from './risks';
import { plannedBy } from './steps';

/** The base's policies in place of the live state. */
export function offlineSnapshot({ repository }: Base, head: System): Snapshot {
  return {
    formatVersion: FORMAT_VERSION,
    bindings: repository ? listBindings(repository.system.desired.bindings, (binding) => binding) : [],
    roles: repository && customRoles(repository.system),
    unlistedTeams: [...head.desired.external],
  };
}

/** The base's policies, if they are whole and under the same model. Otherwise everything counts as this change's. */
export function comparableBase({ repository, broken }: Base, head: System): System | undefined {
  const base = broken ? undefined : repository?.system;
  return base && !hasNoPolicies(base) && meaningOf(base.model) === meaningOf(head.model) ? base : undefined;
}

/** A plan with the risks of the change, and each step marked as this change's or as drift, which the base would plan too. */
export function againstBase(planned: Planned, base: Base, allows: AllowLines, head: Repository): Plan {
  const { plan, steps } = planned;
  const { ref, commit, behind } = base;
  const diagnostics = [...plan.diagnostics, ...base.diagnostics, ...allows.diagnostics];
  const comparable = comparableBase(base, head.system);
  const isDrift = comparable ? plannedBy(comparable, steps.before, plan.changes, plan.options) : () => false;
  const withCause = <T extends Step>(step: T) => ({
    ...step,
    cause: isDrift(step) ? ('drift' as const) : ('change' as const),
  });
  const risks = [
    ...findRisks(base.repository, head),
    ...pipelineRisks(base.pipelines),
    ...expiryRisks(comparable, head.system, planned),
  ];
  return {
    ...{ formatVersion: plan.formatVersion, risks, base: { ref, commit, behind, allows: allows.lines } },
    ...plan,
    definitions: plan.definitions.map(withCause),
    changes: plan.changes.map(withCause),
    diagnostics: inOrder(diagnostics),
  };
}
