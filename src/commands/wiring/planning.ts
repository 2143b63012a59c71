import { isError } from '../../core/diagnostic';
import { EXIT } from '../../core/io';
import type { Snapshot } from '../../core/snapshot';
import { allowedBy, OVERRIDES } from '../../plan/guards/overrides';
import { review, type Review, type ReviewOptions } from '../../plan/make-plan';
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
  review: (snapshot: Snapshot, more?: Partial<ReviewOptions>) => Review;
}

export async function openPlanner(
  root: string,
  repository: Repository,
  { prune, only, allow, base: ref }: PlanningOptions,
): Promise<Planner> {
  const history = ref === undefined ? undefined : await import('../../repository/base');
  const base = await history?.openBase(root, ref!, repository);
  const allowed = new Map([
    ...(base?.summary.allows ?? []).map(
      ({ guard, commit }) => [OVERRIDES.get(guard)!, `"Rbac-Allow: ${guard}" in commit ${commit.slice(0, 7)}`] as const,
    ),
    ...allowedBy(allow),
  ]);
  const resourcesBefore = base?.broken ? undefined : base?.repository?.documents.resources;
  return {
    base,
    review(snapshot, more) {
      const result = review(repository, snapshot, { prune, only, allowed, resourcesBefore, ...more });
      return base && !more?.keep ? { ...result, plan: history!.againstBase(result, base, repository) } : result;
    },
  };
}

export const verdictOn = (plan: Plan): number | undefined =>
  plan.diagnostics.some(isError) ? EXIT.failed : plan.refusals.length > 0 ? EXIT.refused : undefined;
