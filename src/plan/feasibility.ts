import { knowsMember, knowsResource, knowsTeam, roleChecker } from '../access/state/directory';
import type { State } from '../access/state/state';
import { isTeam, seatOf } from '../core/binding';
import type { Code } from '../core/codes';
import { memoize } from '../core/collections';
import { error, warning, type Diagnostic } from '../core/diagnostic';
import { glob, isPattern } from '../core/pattern';
import type { Place } from '../core/source';
import { hasRootGrant, raises, splitGrant } from '../models/grants';
import { memberPlace, type Origin } from '../repository/compile/desired';
import { grantsLogin } from '../repository/compile/logins';
import type { Difference } from './diff';
import type { PlanOptions } from './plan';
import type { Comparison } from './steps';
import { hintsFor } from './unknown-hints';

function renameHint(renamed: string, { source, start, end }: Place): string {
  if (!isPattern(source.text.slice(start, end))) return `it is now called ${renamed}; write that`;
  return `it is now called ${renamed}, which this does not match; write that in its Resource, and grant it by name if the access is to stay`;
}

/** Each member, resource and role that the backend does not know, reported once at the first line that names it. */
function findUnknowns({ desired, before, documents }: Comparison, diagnostics: Diagnostic[]): Map<string, string> {
  const { model, inventory } = before;
  const unknowns = new Map<string, string>();
  if (
    !inventory.members &&
    !inventory.resources &&
    !inventory.teams &&
    !inventory.unknownMembers.size &&
    !model.liveRoles
  )
    return unknowns;
  const suggest = hintsFor(before, documents);
  const reported = new Set<string>();
  function report(key: string, code: keyof typeof suggest, name: string, at: Place, resource?: string) {
    const message = resource ? `the backend has no role ${name} for ${resource}` : `the backend does not know ${name}`;
    unknowns.set(key, message);
    if (reported.has(message)) return;
    reported.add(message);
    const renamed = inventory.renamed.get(name);
    const hint = renamed ? renameHint(renamed, at) : suggest[code](name, resource);
    diagnostics.push(error(code, message, at, hint ?? 'correct it, create it in the backend, or delete this line'));
  }
  const knowsRole = roleChecker(before);
  const missingTeam = (team: string) => desired.external.has(team) && !knowsTeam(inventory, team);
  const checked = new Set<string>();

  function checkGrant(text: string, { at }: Origin): void {
    const grant = splitGrant(model, text);
    const team = seatOf(text);
    if (team) {
      if (missingTeam(team)) report(text, 'UnknownMember', team, at);
    } else if (!knowsResource(inventory, grant)) report(text, 'UnknownResource', grant.resource, at);
    else if (!knowsRole(grant) && !documents.roles.has(grant.role)) {
      report(text, 'UnknownRole', grant.role, at, grant.resource);
    }
  }

  function warnOfAbsent(member: string, origin: Origin): void {
    reported.add(member);
    const hint = 'create it or correct the name; whoever creates it gets this access, and until then it is no admin';
    diagnostics.push(warning('UnknownMember', `${member} does not exist`, memberPlace(origin, member), hint));
  }

  for (const [member, grants] of desired.bindings) {
    const unknown = isTeam(member)
      ? missingTeam(member)
      : !knowsMember(inventory, member) && !grantsLogin(desired, model, member);
    for (const [grant, origins] of grants) {
      if (unknown && !unknowns.has(member)) report(member, 'UnknownMember', member, memberPlace(origins[0]!, member));
      if (inventory.absentMembers.has(member) && !reported.has(member)) warnOfAbsent(member, origins[0]!);
      if (checked.has(grant)) continue;
      checked.add(grant);
      checkGrant(grant, origins[0]!);
    }
  }
  return unknowns;
}

/** Says why the backend is known to refuse an addition, if it is. */
export function closedTo({ model, inventory }: State): (member: string, grant: string) => string | undefined {
  const rules = inventory.unwritable.map(({ member = '*', resource = '*', reason }) => ({
    member: glob(member),
    resource: glob(resource),
    reason,
  }));
  const rulesFor = memoize((grant: string) => {
    const { resource } = splitGrant(model, grant);
    return rules.filter((rule) => rule.resource(resource));
  });
  return (member, grant) => rulesFor(grant).find((rule) => rule.member(member))?.reason;
}

/** Marks the additions that cannot be made, and drops those that should not be tried. Removals always stay. */
export function checkFeasibility(
  changes: Difference[],
  comparison: Comparison,
  diagnostics: Diagnostic[],
  { reinvite }: PlanOptions,
): Difference[] {
  const { desired, before: live } = comparison;
  const { model, inventory } = live;
  const unknowns = findUnknowns(comparison, diagnostics);
  const whyClosed = closedTo(live);
  const warned = new Set<string>();
  const block = (change: Difference, code: Code, blocked: string, hint: string): Difference => {
    diagnostics.push(
      error(code, `${change.member} cannot be given ${change.grant}: ${blocked}`, change.origins[0]!.at, hint),
    );
    return { ...change, blocked };
  };

  return changes.flatMap((change): Difference | Difference[] => {
    const { action, member, grant, origins, obstacle } = change;
    if (action === 'remove') return change;
    const unknown = unknowns.get(member) ?? unknowns.get(grant);
    if (unknown) return { ...change, blocked: unknown };
    const failed =
      action === 'add' && !reinvite
        ? inventory.failedInvitations
            .get(member)
            ?.find(
              ({ resource = model.root }) =>
                resource === (seatOf(grant) ? model.root : splitGrant(model, grant).resource),
            )?.reason
        : undefined;
    if (failed !== undefined) {
      const hint = 'delete the line, or send it again with "rbac apply --reinvite"';
      const message = `${member} is not invited again, because the last invitation failed: ${failed}`;
      // The role in the organisation is what asks for the invitation; the seats only follow it.
      const asking =
        [...desired.bindings.get(member)!].find(([wanted]) => hasRootGrant(model, [wanted]))?.[1] ?? origins;
      if (!warned.has(member))
        diagnostics.push(warning('FailedInvitation', message, memberPlace(asking[0]!, member), hint));
      warned.add(member);
      return [];
    }
    // What the backend gives by itself is still there beneath a higher role.
    const replaced = obstacle?.ordinary && raises(model, obstacle.grant, grant) ? undefined : obstacle;
    const reason = whyClosed(member, grant) ?? (replaced && `it would replace ${replaced.grant}, which is left alone`);
    if (reason === undefined) return change;
    // A pattern asks for whatever can be had; a name asks for that one. Too much access is never passed over.
    const lowers = change.from !== undefined && !raises(model, change.from, grant);
    if (!lowers && origins.every(({ expanded }) => expanded)) {
      if (obstacle && raises(model, grant, obstacle.grant) && whyClosed(member, grant)) {
        const message = `${member} keeps ${obstacle.grant}, which is more than ${grant}: ${reason}`;
        diagnostics.push(warning('LockedBinding', message, origins[0]!.at, obstacle.how));
      }
      return [];
    }
    return block(change, 'LockedBinding', reason, 'delete this line, or make the change in the backend');
  });
}
