import { powersIn } from '../access/roles';
import { callerAndTeams } from '../access/state/admins';
import type { State } from '../access/state/state';
import { threatensAdmin } from '../access/threats';
import type { Change } from '../core/binding';
import { groupBy } from '../core/collections';
import { splitGrant, takesAway } from '../models/grants';
import { toDelete, toRewrite } from '../models/kubernetes/applying';
import { grantsCanLower } from '../models/model';
import { mayNarrow } from '../plan/definitions';
import type { PlannedChange, PlannedDefinition, PlannedStep } from '../plan/plan';
import { editsAwaited, movesOffEdited, neededFirst, orderEdits } from './edit-order';

/** Each kind of revoke has four phases of its own. */
const PHASE = { admin: 0, join: 1, grant: 2, swap: 3, revoke: 4, callersRevoke: 8, callersLast: 12, afterLeaving: 14 };

/** Tells whether a grant lets its holder write objects of the kind that it is in itself. */
function writesItsKind({ model, inventory }: State): (grant: string) => boolean {
  if (!model.actions?.kubernetes) return () => false;
  const powersOf = powersIn(model, inventory.roles);
  return (text) => {
    const grant = splitGrant(model, text);
    const { defined, allows } = powersOf(grant);
    if (!defined) return model.applying?.roles?.includes(grant.role) ?? false;
    return [toRewrite(grant), toDelete(grant)].some((permission) => allows(permission, model.root));
  };
}

/** Tells a change's phase. Within one, their order does not matter, until the caller's right to make them is at stake. */
export function phasesIn(before: State): (change: Change) => number {
  const { model } = before;
  const callers = callerAndTeams(before);
  const [threatens, writes] = [threatensAdmin(before), writesItsKind(before)];
  const onRoot = (change: Change) => splitGrant(model, change.grant).resource === model.root;

  return (change) => {
    if (change.follows !== undefined) return PHASE.afterLeaving;
    // A seat may need its holder to be in the organisation first.
    if (!takesAway(model, change))
      return model.admin.includes(change.grant) ? PHASE.admin : onRoot(change) ? PHASE.join : PHASE.grant;
    // A swap of roles may give what another revoke relies on.
    if (change.action === 'change' && !threatens(change) && !callers.has(change.member)) return PHASE.swap;
    // The caller needs this to give up the rest.
    if (callers.has(change.member) && writes(change.grant)) return PHASE.callersLast + (onRoot(change) ? 1 : 0);
    // What a member holds goes before their place in the organisation does, which would take it along unreported.
    const late = (threatens(change) ? 2 : 0) + (onRoot(change) ? 1 : 0);
    return (callers.has(change.member) ? PHASE.callersRevoke : PHASE.revoke) + late;
  };
}

export const endangersCaller = (phase: number): boolean => phase >= PHASE.callersRevoke + 2;

/**
 * Grants, then revokes, then the caller's own. Access only grows and then only shrinks, so at every step the admins
 * include those of the start or those of the end.
 */
export const safeOrder = <T extends Change>(changes: T[], before: State): T[] =>
  [...groupBy(changes, phasesIn(before))].sort(([a], [b]) => a - b).flatMap(([, group]) => group);

/**
 * Definitions that only give, grants, edits that take something from a role, and revokes. A role that is being narrowed
 * gets its new holders after the edit, so that none of them is given the wider one.
 */
export function orderSteps(
  definitions: PlannedDefinition[],
  changes: PlannedChange[],
  before: State,
  strengthOf: (change: Change) => number,
): PlannedStep[] {
  const { model } = before;
  // Where a weak grant can hide a wider role, the strong ones go first, so that it can wait for them.
  const ordered = safeOrder(
    grantsCanLower(model) ? changes.toSorted((a, b) => strengthOf(b) - strengthOf(a)) : changes,
    before,
  );
  const roles = neededFirst(
    definitions.filter((step) => step.kind === 'Role' && !mayNarrow(model, step)),
    (role, other) => role.kind === 'Role' && Boolean(role.spec.includes?.includes(other.name)),
  );
  const teams = definitions.filter(({ kind }) => kind === 'Team');
  const edits = orderEdits(
    definitions.filter((step) => mayNarrow(model, step)),
    definitions,
    before,
  );
  if (edits.length === 0) return [...roles, ...teams, ...ordered];

  const isLate = (change: Change) => takesAway(model, change) || change.follows !== undefined;
  const grants = ordered.filter((change) => !isLate(change));
  const byEdit = groupBy([...teams, ...grants], editsAwaited(model, edits, teams, grants));
  const narrowing = edits.flatMap((edit, index) => [edit, ...(byEdit.get(index + 1) ?? [])]);
  const moves = movesOffEdited(edits, ordered, before);
  const late = ordered.filter((change) => isLate(change) && !moves.has(change));
  return [...roles, ...(byEdit.get(0) ?? []), ...moves, ...narrowing, ...late];
}
