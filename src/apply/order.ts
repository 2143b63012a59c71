import { gives, lossesBetween } from '../access/compare-roles';
import { powersIn } from '../access/roles';
import { callerAndTeams, threatensAdmin } from '../access/state/admins';
import type { State } from '../access/state/state';
import { createdTeams, withRoles } from '../access/state/with-steps';
import { seatOf, TEAM, type Change } from '../core/binding';
import { groupBy, memoize } from '../core/collections';
import type { Definition } from '../core/snapshot';
import { isDefinition, type Step } from '../core/step';
import { splitGrant, takesAway } from '../models/grants';
import type { Model } from '../models/model';
import { mayNarrow } from '../plan/definitions';
import type { PlannedChange, PlannedDefinition, PlannedStep } from '../plan/plan';

/** Each kind of revoke has four phases of its own. */
const PHASE = { admin: 0, join: 1, grant: 2, swap: 3, revoke: 4, callersRevoke: 8, afterLeaving: 12 };

/**
 * Grants, then revokes, then the caller's own. Access only grows and then only shrinks, so at every step the admins
 * include those of the start or those of the end.
 */
export function safeOrder<T extends Change>(changes: T[], before: State): T[] {
  const { model } = before;
  const callers = callerAndTeams(before);
  const threatens = threatensAdmin(before);
  const onRoot = (change: Change) => splitGrant(model, change.grant).resource === model.root;

  function phase(change: Change): number {
    if (change.follows !== undefined) return PHASE.afterLeaving;
    // A seat may need its holder to be in the organisation first.
    if (!takesAway(model, change))
      return model.admin.includes(change.grant) ? PHASE.admin : onRoot(change) ? PHASE.join : PHASE.grant;
    // A swap of roles may give what another revoke relies on.
    if (change.action === 'change' && !threatens(change) && !callers.has(change.member)) return PHASE.swap;
    // What a member holds goes before their place in the organisation does, which would take it along unreported.
    const late = (threatens(change) ? 2 : 0) + (onRoot(change) ? 1 : 0);
    return (callers.has(change.member) ? PHASE.callersRevoke : PHASE.revoke) + late;
  }
  return [...groupBy(changes, phase)].sort(([a], [b]) => a - b).flatMap(([, group]) => group);
}

/** Each item after those that it needs. In a cycle, the given order decides. */
function neededFirst<T>(items: T[], needs: (item: T, other: T) => boolean): T[] {
  const [seen, ordered] = [new Set<T>(), [] as T[]];
  function visit(item: T): void {
    if (seen.has(item)) return;
    seen.add(item);
    for (const other of items) if (!seen.has(other) && needs(item, other)) visit(other);
    ordered.push(item);
  }
  items.forEach(visit);
  return ordered;
}

/** An edit that takes something away comes after any other whose role is to give that instead. */
function orderEdits(edits: PlannedDefinition[], all: Definition[], { model, inventory }: State): PlannedDefinition[] {
  const grantOf = ({ name }: Definition) => `${name}:${model.root}`;
  const powersAfter = powersIn(model, withRoles(inventory.roles, all));
  const lostBy = memoize((edit: Definition) =>
    lossesBetween(model, inventory.roles, withRoles(inventory.roles, [edit]))(grantOf(edit)),
  );
  return neededFirst(edits, (edit, other) =>
    lostBy(edit).some((probe) => gives(model, powersAfter(splitGrant(model, grantOf(other))), probe)),
  );
}

/** How many of the edits come before a step. A backend may create a team with its roles, so a new team waits for those. */
function editsAwaited(
  model: Model,
  edits: Definition[],
  teams: Definition[],
  grants: Change[],
): (step: Step) => number {
  const byRole = ({ grant }: Change) => edits.findIndex(({ name }) => name === splitGrant(model, grant).role) + 1;
  const byTeam = new Map(createdTeams(teams).map((team) => [team, 0]));
  for (const change of grants)
    if (byTeam.has(change.member)) byTeam.set(change.member, Math.max(byTeam.get(change.member)!, byRole(change)));
  const ofTeam = (team = '') => byTeam.get(team) ?? 0;
  return (step) =>
    isDefinition(step)
      ? ofTeam(TEAM + step.name)
      : Math.max(byRole(step), ofTeam(step.member), ofTeam(seatOf(step.grant)));
}

/**
 * Definitions that only give, grants, edits that take something from a role, and revokes. A role that is being narrowed
 * gets its new holders after the edit, so that none of them is given the wider one.
 */
export function orderSteps(definitions: PlannedDefinition[], changes: PlannedChange[], before: State): PlannedStep[] {
  const { model } = before;
  const ordered = safeOrder(changes, before);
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
  return [...roles, ...(byEdit.get(0) ?? []), ...narrowing, ...ordered.filter(isLate)];
}
