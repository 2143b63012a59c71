import { adminTeams } from '../access/state/admins';
import { grantedBy, revokedBy, seatOf, type Change } from '../core/binding';
import { groupBy } from '../core/collections';
import { warning, type Diagnostic } from '../core/diagnostic';
import type { Snapshot } from '../core/snapshot';
import { count, some } from '../core/text';
import { splitGrant } from '../models/grants';
import { provenanceReader } from '../repository/compile/desired';
import type { Diff } from './diff';
import type { Checked } from './feasibility';
import type { Flag, Plan, PlannedChange } from './plan';
import type { Transition } from './transition';

/** Gives a change its lines, flags and notes. */
export function describer({ before, after, adminsBefore, adminsAfter }: Transition, leavers: Set<string>) {
  const { model } = before;
  const [teamsBefore, teamsAfter] = [adminTeams(before), adminTeams(after)];
  const makesAdmin = (grant: string | undefined, teams: Set<string>) =>
    grant !== undefined && (model.admin.includes(grant) || teams.has(seatOf(grant) ?? ''));
  const provenance = provenanceReader();
  const was = (member: string) => adminsBefore.has(member) || teamsBefore.has(member);
  const stays = (member: string) => adminsAfter.has(member) || teamsAfter.has(member);

  return (change: Checked): PlannedChange => {
    const { action, member, grant, from, origins, blocked } = change;
    const flags: Flag[] = [];
    if (makesAdmin(grantedBy(change), teamsAfter) && !was(member)) flags.push('new-admin');
    if (makesAdmin(revokedBy(change), teamsBefore) && was(member) && !stays(member)) flags.push('loses-admin');
    if (grantedBy(change)?.endsWith(':*')) flags.push('new-wildcard');
    const leaves = leavers.has(member) && splitGrant(model, grant).resource === model.root;
    const { policies, sources } = provenance(origins);
    const note = leaves ? 'leaves the organisation' : undefined;
    return {
      action,
      member,
      grant,
      from,
      policies,
      sources,
      flags: flags.length > 0 ? flags : undefined,
      note,
      blocked,
    };
  };
}

export function countChanges(changes: Change[], { unchanged, leftAlone }: Diff): Pick<Plan, 'summary' | 'leftAlone'> {
  const total = (action: Change['action']) => changes.filter((change) => change.action === action).length;
  const byReason = [...groupBy(leftAlone, ({ reason }) => reason)].map(
    ([reason, list]) => [reason, list.length] as const,
  );
  return {
    summary: {
      add: total('add'),
      change: total('change'),
      remove: total('remove'),
      unchanged,
      ignored: leftAlone.length,
    },
    leftAlone: Object.fromEntries(byReason.sort()),
  };
}

export function liveWarnings(snapshot: Snapshot, { leftAlone }: Diff): Diagnostic[] {
  const diagnostics = (snapshot.warnings ?? []).map((message) => warning('PartialView', message));
  const unknown = leftAlone
    .filter(({ reason }) => reason === 'unknown')
    .map(({ binding }) => `${binding.member} ${binding.grant}`);
  if (unknown.length === 0) return diagnostics;
  const message = `${count(unknown.length, 'live binding')} left alone for a role, type or kind of member that the model does not know: ${some(unknown.sort(), 3)}`;
  return [
    ...diagnostics,
    warning('UnknownLiveBinding', message, undefined, 'review them in the backend, or list them under "ignore"'),
  ];
}
