import { givesPartOf, lossesBetween } from '../access/compare-roles';
import { powersIn } from '../access/roles';
import { callerAndTeams } from '../access/state/admins';
import { heldBy, type State } from '../access/state/state';
import { withTeams } from '../access/state/teams';
import { createdTeams, withRoles, withSteps } from '../access/state/with-steps';
import { revokedBy, seatOf, TEAM, type Change } from '../core/binding';
import { lazy, memoize } from '../core/collections';
import type { Definition } from '../core/snapshot';
import { isDefinition, type Step } from '../core/step';
import { splitGrant, takesAway } from '../models/grants';
import { grantsCanLower, type Model } from '../models/model';
import type { PlannedChange, PlannedDefinition } from '../plan/plan';

/** Each item after those that it needs. In a cycle, the given order decides. */
export function neededFirst<T>(items: T[], needs: (item: T, other: T) => boolean): T[] {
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
export function orderEdits(
  edits: PlannedDefinition[],
  all: Definition[],
  { model, inventory }: State,
): PlannedDefinition[] {
  const grantOf = ({ name }: Definition) => `${name}:${model.root}`;
  const powersAfter = powersIn(model, withRoles(inventory.roles, all));
  const lostBy = memoize((edit: Definition) =>
    lossesBetween(model, inventory.roles, withRoles(inventory.roles, [edit]))(grantOf(edit)),
  );
  return neededFirst(edits, (edit, other) =>
    lostBy(edit).some((probe) => givesPartOf(model, powersAfter(splitGrant(model, grantOf(other))), probe)),
  );
}

/** How many of the edits come before a step. A backend may create a team with its roles, so a new team waits for those. */
export function editsAwaited(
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
 * The revokes of a role that is being narrowed which go before the edit, so that the edit can wait if one fails. They are
 * those that leave something else in the role's place, for a member who relies on no edit.
 */
export function movesOffEdited(edits: Definition[], changes: PlannedChange[], before: State): Set<PlannedChange> {
  const { model } = before;
  const isEdited = (grant: string) => edits.some(({ name }) => name === splitGrant(model, grant).role);
  const after = lazy(() => withSteps(before, changes));
  const relies = (member: string) =>
    [...withTeams(after(), [member])].some((holder) => heldBy(after(), holder).some(({ grant }) => isEdited(grant)));
  const callers = callerAndTeams(before);
  const isMove = (change: Change) => takesAway(model, change) && (change.action === 'change' || grantsCanLower(model));
  return new Set(
    changes.filter(
      (change) =>
        isMove(change) && isEdited(revokedBy(change)!) && !callers.has(change.member) && !relies(change.member),
    ),
  );
}
