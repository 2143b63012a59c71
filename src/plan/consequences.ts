import { createWorld } from '../access/evaluator';
import { assessImpact } from '../access/impact';
import { adminsOf } from '../access/state/admins';
import { makeState, type State } from '../access/state/state';
import { project } from '../access/state/with-steps';
import type { Resources } from '../access/visibility';
import { revokedBy } from '../core/binding';
import { lazy } from '../core/collections';
import type { Definition } from '../core/snapshot';
import type { Desired } from '../repository/compile/desired';
import type { Documents } from '../repository/documents/documents';
import { accessTests } from './guards/access-tests';
import type { Proposal } from './guards/guard';
import type { PlannedChange } from './plan';

/** What a proposal means for effective access: its impact on people, and on the access tests. */
export function consequences(
  proposal: Proposal,
  definitions: Definition[],
  documents: Documents,
  desired: Desired,
  { offline, resourcesBefore }: { offline?: boolean; resourcesBefore?: Resources },
) {
  const { before, changes, adminsBefore } = proposal;
  // An invitation is judged as if it were accepted, since that takes no further review.
  const accepted = before.facts.invites
    ? makeState(before.model, { ...before.facts, invites: false }, before.byMember)
    : before;
  const worldOf = (state: State, resources: Resources = documents.resources) =>
    createWorld(state, {
      resources,
      unexpanded: offline,
      remains: (member) => before.byMember.get(member)?.some((binding) => !binding.state) ?? false,
    });
  const after = accepted === before ? proposal.after : project(accepted, changes, definitions);
  const notByExpiry = () =>
    changes.filter((change) => !desired.lapsed.get(change.member)?.has(revokedBy(change) ?? ''));
  const worlds = {
    before: worldOf(before),
    after: worldOf(after),
    unexpired: lazy(() => worldOf(project(accepted, notByExpiry(), definitions))),
  };

  return {
    tests: () => accessTests(documents.tests, { ...worlds, before: worldOf(before, resourcesBefore) }, desired),
    /** Also marks the removals among `planned` that take nothing away. */
    impact(planned: PlannedChange[]) {
      const { impact, survivesThrough } = assessImpact(worlds.before, worlds.after, changes, definitions);
      const admins = after === proposal.after ? proposal.adminsAfter : adminsOf(after);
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
