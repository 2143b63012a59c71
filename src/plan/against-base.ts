import { changeKey } from '../core/binding';
import { inOrder } from '../core/diagnostic';
import { FORMAT_VERSION, type Snapshot } from '../core/snapshot';
import type { Base } from '../repository/base';
import { listBindings } from '../repository/compile/desired';
import type { Repository } from '../repository/load';
import { meaningOf } from '../repository/meaning';
import { customRoles, hasNoPolicies, type System } from '../repository/system';
import { planDefinitions } from './definitions';
import { readAllows } from './guards/allow-lines';
import type { Planned } from './make-plan';
import type { Plan } from './plan';
import { findRisks } from './risks';
import { differences } from './steps';

/** The base's policies in place of the live state. */
export function offlineSnapshot({ repository }: Base, head: System): Snapshot {
  return {
    formatVersion: FORMAT_VERSION,
    bindings: repository ? listBindings(repository.system.desired.bindings, (binding) => binding) : [],
    roles: repository && customRoles(repository.system),
    unlistedTeams: [...head.desired.external],
  };
}

/** The keys of the steps that the base would have planned too. */
function findDrift({ plan, transition: { before } }: Planned, { repository, broken }: Base, head: System): Set<string> {
  const base = repository?.system;
  if (!base || broken || hasNoPolicies(base) || meaningOf(base.model) !== meaningOf(head.model)) return new Set();
  const members = new Set(plan.changes.map(({ member }) => member));
  return new Set([
    ...differences(base, before, plan.options, [], members).changes.map(changeKey),
    ...planDefinitions(base.documents, before, plan.options, []).map((definition) => JSON.stringify(definition)),
  ]);
}

/** A plan with the risks of the change, and each step marked as this change's or as drift. */
export function againstBase(planned: Planned, base: Base, head: Repository): Plan {
  const { plan } = planned;
  const { ref, commit, behind } = base;
  const diagnostics = [...plan.diagnostics, ...base.diagnostics];
  const allows = readAllows(base.commits, diagnostics);
  const drift = findDrift(planned, base, head.system);
  const cause = (key: string) => (drift.has(key) ? ('drift' as const) : ('change' as const));
  return {
    ...{
      formatVersion: plan.formatVersion,
      risks: findRisks(base.repository, head),
      base: { ref, commit, behind, allows },
    },
    ...plan,
    definitions: plan.definitions.map((definition) => ({ ...definition, cause: cause(JSON.stringify(definition)) })),
    changes: plan.changes.map((change) => ({ ...change, cause: cause(changeKey(change)) })),
    diagnostics: inOrder(diagnostics),
  };
}
