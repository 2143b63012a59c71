import { isError } from '../../core/diagnostic';
import { EXIT } from '../../core/io';
import type { Snapshot } from '../../core/snapshot';
import { againstBase, comparableBase } from '../../plan/against-base';
import { readAllowLines } from '../../plan/guards/allow-lines';
import { allowedBy } from '../../plan/guards/overrides';
import { makePlan, type Planned, type PlanRequest } from '../../plan/make-plan';
import type { Plan, PlanOptions } from '../../plan/plan';
import type { Base } from '../../repository/base';
import type { Repository } from '../../repository/load';
import { withDoubts } from '../../repository/system';

/** The flags that plan and apply share. */
export interface PlanningOptions extends PlanOptions {
  allow: string[];
  base?: string;
}

export interface Planner {
  base?: Base;
  planOn: (live: Snapshot, more?: Partial<PlanRequest>) => Planned;
}

export async function openPlanner(root: string, repository: Repository, options: PlanningOptions): Promise<Planner> {
  const { system } = repository;
  const { prune, only, allow, base: ref } = options;
  const request = { prune, only, allowed: new Map(allowedBy(allow)) };
  if (ref === undefined) return { planOn: (live, more) => makePlan(system, live, { ...request, ...more }) };

  const base = await (await import('../../repository/base')).openBase(root, ref, repository);
  const allows = await readAllowLines(base, system);
  const compared = {
    allowed: new Map([...allows.overrides, ...request.allowed]),
    hasBase: true,
    base: comparableBase(base, system),
    resourcesBefore: base.broken ? undefined : base.repository?.system.documents.resources,
  };
  return {
    base,
    planOn(live, more) {
      const planned = makePlan(withDoubts(system, base.doubts), live, { ...request, ...compared, ...more });
      return more?.keep ? planned : { ...planned, plan: againstBase(planned, base, allows, repository) };
    },
  };
}

export const verdictOn = (plan: Plan): number | undefined =>
  plan.diagnostics.some(isError) ? EXIT.failed : plan.refusals.length > 0 ? EXIT.refused : undefined;
