import { diagnosticKey, inOrder, type Diagnostic } from '../core/diagnostic';
import type { Snapshot } from '../core/snapshot';
import type { Base } from '../repository/base';
import { areaOf } from '../repository/files';
import { counterpart, sharedDiagnostics, type Repository } from '../repository/load';
import { withDoubts, type System } from '../repository/system';
import { againstBase, comparableBase, offlineSnapshot, type Against } from './against-base';
import { allowancesIn, readAllowLines } from './guards/allow-lines';
import { allowedBy } from './guards/overrides';
import { makePlan, type Planned, type PlanRequest } from './make-plan';
import { doubtsFrom } from './personal-faults';
import type { PlanOptions, Risk } from './plan';
import { configRisks, sharedRisks, systemRisks } from './risks';

export interface PlannerOptions extends PlanOptions {
  /** The guards that the command line allows. */
  allow: string[];
}

/** Plans the systems of one repository. */
export interface Planner {
  planOn: (system: System, live: Snapshot, more?: Partial<PlanRequest>) => Planned;
  /** With a base: its policies for a system, in place of a live state. */
  offline: (system: System) => Snapshot;
  /** What belongs to no one system. Without `systems`, the one plan has it all. */
  risks?: Risk[];
  diagnostics: Diagnostic[];
}

/** The doubts that the base raises about a system's own files and the shared ones. */
function doubtsFor({ doubts }: Base, { areas }: Repository, { name }: System): Diagnostic[] {
  const reads = (path: string) => [undefined, name].some((system) => areaOf(areas, system).paths.includes(path));
  return doubts.filter(({ file }) => reads(file!));
}

/** For each system, all that its plan needs of the base. */
async function compareSystems(base: Base, head: Repository, diagnostics: Diagnostic[]) {
  const names = head.systems.map(({ name }) => name);
  const allowances = base.commits.flatMap((landed) => allowancesIn(landed, names, diagnostics));
  const compared = new Map<string, Against & { old?: System }>();
  for (const system of head.systems) {
    const old = counterpart(base.repository, head, system);
    const allows = await readAllowLines(allowances, system, async (commit) =>
      counterpart(await base.repositoryAt(commit), head, system),
    );
    const risks = systemRisks(base.repository, head, system);
    compared.set(system.name, { base, old, allows, risks, comparable: comparableBase(base, old, system) });
  }
  return compared;
}

/** `faults` are errors that the run goes on past, and that its result has to show. */
export async function openPlanner(
  head: Repository,
  { prune, only, reinvite, allow }: PlannerOptions,
  { systems, base, faults }: { systems: System[]; base?: Base; faults: Diagnostic[] },
): Promise<Planner> {
  const request = {
    prune,
    only,
    reinvite,
    allowed: new Map(allowedBy(allow)),
    doubt: faults.length > 0 ? doubtsFrom(head, faults) : undefined,
  };
  const diagnostics = [...new Set([...faults, ...sharedDiagnostics(head, systems)]), ...(base?.diagnostics ?? [])];
  const compared = base && (await compareSystems(base, head, diagnostics));
  const [first, last] = base ? [configRisks(base.repository?.config, head.config), sharedRisks(base, head)] : [[], []];
  const said = new Set(diagnostics.map(diagnosticKey));

  function plan(system: System, live: Snapshot, more?: Partial<PlanRequest>): Planned {
    const against = compared?.get(system.name);
    if (!against) return makePlan(system, live, { ...request, ...more });
    const planned = makePlan(withDoubts(system, doubtsFor(against.base, head, system)), live, {
      ...request,
      allowed: new Map([...against.allows.overrides, ...request.allowed]),
      hasBase: true,
      base: against.comparable,
      resourcesBefore: against.base.broken ? undefined : against.old?.documents.resources,
      ...more,
    });
    const risks = system.named ? against.risks : [...first, ...against.risks, ...last];
    return more?.keep ? planned : { ...planned, plan: againstBase(planned, { ...against, risks }) };
  }

  return {
    planOn(system, live, more) {
      const planned = plan(system, live, more);
      const own = planned.plan.diagnostics.filter((found) => !said.has(diagnosticKey(found)));
      return {
        ...planned,
        plan: { ...planned.plan, diagnostics: system.named ? own : inOrder([...own, ...diagnostics]) },
      };
    },
    offline: (system) => offlineSnapshot(compared?.get(system.name)?.old, system),
    risks: base && [...first, ...last],
    diagnostics: head.config.hasSystems ? diagnostics : [],
  };
}
