import { createEvaluator } from '../access/evaluator';
import { assessImpact } from '../access/impact';
import { adminsOf } from '../access/state/admins';
import { makeState, type State } from '../access/state/state';
import { withSteps } from '../access/state/with-steps';
import type { Resources } from '../access/visibility';
import { revokedBy } from '../core/binding';
import { lazy } from '../core/collections';
import type { Documents } from '../repository/documents/documents';
import { accessTests } from './guards/access-tests';
import type { PlannedChange } from './plan';
import type { Transition } from './transition';

/** What a transition means for effective access: its impact on people, and on the access tests. */
export function consequences(
  transition: Transition,
  documents: Documents,
  { offline, resourcesBefore }: { offline?: boolean; resourcesBefore?: Resources },
) {
  const { before, changes, definitions, desired, adminsBefore } = transition;
  // An invitation is judged as if it were accepted, since that takes no further review.
  const accepted = before.inventory.invites
    ? makeState(before.model, { ...before.inventory, invites: false }, before.byMember)
    : before;
  const evaluatorOf = (state: State, resources: Resources = documents.resources) =>
    createEvaluator(state, {
      resources,
      unexpanded: offline,
      remains: (member) => before.byMember.get(member)?.some((binding) => !binding.state) ?? false,
    });
  const after = accepted === before ? transition.after : withSteps(accepted, changes, definitions);
  const notByExpiry = () =>
    changes.filter((change) => !desired.lapsed.get(change.member)?.has(revokedBy(change) ?? ''));
  const evaluators = {
    before: evaluatorOf(before),
    after: evaluatorOf(after),
    unexpired: lazy(() => evaluatorOf(withSteps(accepted, notByExpiry(), definitions))),
  };

  return {
    tests: () => accessTests(documents.tests, { ...evaluators, before: evaluatorOf(before, resourcesBefore) }, desired),
    /** Also marks the removals among `planned` that take nothing away. */
    impact(planned: PlannedChange[]) {
      const { impact, survivesThrough } = assessImpact(evaluators.before, evaluators.after, changes, definitions);
      const admins = after === transition.after ? transition.adminsAfter : adminsOf(after);
      for (const entry of impact) {
        const [was, is] = [adminsBefore.has(entry.member), admins.has(entry.member)];
        if (was !== is) entry.flags = [is ? 'new-admin' : 'loses-admin', ...(entry.flags ?? [])];
      }
      for (const change of planned) {
        const survivor = change.action === 'remove' ? survivesThrough(change) : undefined;
        if (survivor === undefined) continue;
        change.flags = [...(change.flags ?? []), 'no-effect'];
        change.note = [`the access survives through ${survivor}`, change.note].filter(Boolean).join('; ');
      }
      return impact;
    },
  };
}
