import type { GuardCode } from '../../core/codes';
import { isError } from '../../core/diagnostic';
import { EXIT } from '../../core/io';
import type { Snapshot } from '../../core/snapshot';
import { againstBase, comparableBase } from '../../plan/against-base';
import { readAllows } from '../../plan/guards/allow-lines';
import { allowedBy, OVERRIDES, type Override } from '../../plan/guards/overrides';
import { makePlan, type Planned, type PlanRequest } from '../../plan/make-plan';
import type { Plan, PlanOptions } from '../../plan/plan';
import type { Base } from '../../repository/base';
import type { Repository } from '../../repository/load';

/** The flags that plan and apply share. */
export interface PlanningOptions extends PlanOptions {
  allow: string[];
  base?: string;
}

export interface Planner {
  base?: Base;
  planOn: (live: Snapshot, more?: Partial<PlanRequest>) => Planned;
}

export async function openPlanner(
  root: string,
  repository: Repository,
  { prune, only, allow, base: ref }: PlanningOptions,
): Promise<Planner> {
  const base =
    ref === undefined ? undefined : await (await import('../../repository/base')).openBase(root, ref, repository);
  const allowed = new Map<GuardCode, Override>([
    ...readAllows(base?.commits ?? [], []).map(
      ({ guard, commit }) =>
        [OVERRIDES.get(guard)!, { by: `"Rbac-Allow: ${guard}" in commit ${commit.slice(0, 7)}` }] as const,
    ),
    ...allowedBy(allow),
  ]);
  const resourcesBefore = base?.broken ? undefined : base?.repository?.system.documents.resources;
  const compared = {
    hasBase: base !== undefined,
    base: base && comparableBase(base, repository.system),
    resourcesBefore,
  };
  const request = { prune, only, allowed, ...compared };
  return {
    base,
    planOn(live, more) {
      const planned = makePlan(repository.system, live, { ...request, ...more });
      return base && !more?.keep ? { ...planned, plan: againstBase(planned, base, repository) } : planned;
    },
  };
}

export const verdictOn = (plan: Plan): number | undefined =>
  plan.diagnostics.some(isError) ? EXIT.failed : plan.refusals.length > 0 ? EXIT.refused : undefined;
