import { rootBindings } from '../access/state/admins';
import { heldBy, type State } from '../access/state/state';
import { withSteps } from '../access/state/with-steps';
import { isTeam, seatOf } from '../core/binding';
import { memoize } from '../core/collections';
import { error, type Diagnostic } from '../core/diagnostic';
import { some } from '../core/text';
import { hasRootGrant } from '../models/grants';
import { memberPlace, type Desired } from '../repository/compile/desired';
import type { Checked } from './feasibility';

export interface Membership {
  changes: Checked[];
  /** Who leaves the organisation in this plan. */
  leavers: Set<string>;
  /** Errors that stop the run. */
  conflicts: Diagnostic[];
  /** Errors whose changes apply can skip. */
  obstacles: Diagnostic[];
}

/** For a backend on which a seat would invite an outsider, and leaving the organisation ends all of a member's access. */
export function checkMembership(changes: Checked[], desired: Desired, live: State): Membership {
  const { model } = live;
  const found: Membership = { changes, leavers: new Set(), conflicts: [], obstacles: [] };
  if (!model.teams.needMembership) return found;
  const after = withSteps(live, changes);
  const belongs = memoize(
    (member: string) =>
      rootBindings(live, member).length > 0 || hasRootGrant(model, desired.bindings.get(member)?.keys()),
  );

  /** Lint catches this, except where the organisation's roles are not ours. */
  function seatOutsider(change: Checked): Checked {
    const blocked = `${change.member} is not in the organisation`;
    found.obstacles.push(
      error(
        'SeatWithoutMembership',
        blocked,
        memberPlace(change.origins[0]!, change.member),
        'have them invited first, or delete the seat',
      ),
    );
    return { ...change, blocked };
  }

  function leave(change: Checked): Checked {
    const { member, grant } = change;
    const lost = heldBy(after, member).map((binding) => binding.grant);
    found.leavers.add(member);
    if (lost.length === 0) return change;
    const wanted = lost.flatMap((other) => desired.bindings.get(member)?.get(other) ?? [])[0];
    const blocked = `removing ${member} from the organisation would also take ${some(lost.sort())}, which ${wanted ? 'a policy still grants' : 'is left alone'}`;
    const hint = `keep their role on ${model.root}, or first remove the rest ${wanted ? 'from the policies' : 'in the backend'}`;
    // Nobody reviews an expiry, so one that cannot be carried out must not hold up the others.
    (desired.lapsed.get(member)?.has(grant) ? found.obstacles : found.conflicts).push(
      error('CascadeConflict', blocked, wanted?.at, hint),
    );
    return { ...change, blocked };
  }

  found.changes = changes.map((change) => {
    const { action, member, grant, blocked } = change;
    if (blocked || isTeam(member)) return change;
    if (action === 'add' && seatOf(grant) && !belongs(member)) return seatOutsider(change);
    return action === 'remove' && hasRootGrant(model, [grant]) && rootBindings(after, member).length === 0
      ? leave(change)
      : change;
  });
  return found;
}
