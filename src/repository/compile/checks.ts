import { kindOf } from '../../core/binding';
import { memoize } from '../../core/collections';
import { error, warning, type Diagnostic } from '../../core/diagnostic';
import { describePlace } from '../../core/source';
import { quote } from '../../core/text';
import { roleOf, slotOf, splitGrant } from '../../models/grants';
import type { Model } from '../../models/model';
import { isOpen } from '../../models/selectors';
import type { Scope } from '../config/scope';
import { isExpired, type Documents } from '../documents/documents';
import { memberPlace, type BindingSet } from './desired';
import type { Statement } from './statements';

export function warnOfExpiry({ policies }: Documents, now: number, diagnostics: Diagnostic[]): void {
  for (const policy of policies) {
    if (!isExpired(policy, now)) continue;
    const message = `${quote(policy.name)} expired on ${policy.expires!.text} and grants nothing`;
    diagnostics.push(warning('ExpiredPolicy', message, policy.expires!.at, 'delete the policy, or move the date'));
  }
}

export function checkHolders(statements: Statement[], model: Model, diagnostics: Diagnostic[]): void {
  const restricted =
    model.teams.maintainers ||
    model.teams.rootRoles === false ||
    [...model.roles.values()].some(({ heldBy }) => heldBy);
  if (!restricted) return;
  const holdersOf = memoize((grant: string) => roleOf(model, splitGrant(model, grant), new Set())?.heldBy);
  for (const { members, grants } of statements) {
    for (const { grant, origin } of grants) {
      const kinds = holdersOf(grant);
      const member = kinds && members.find((candidate) => !kinds.includes(kindOf(candidate)));
      if (!member) continue;
      const hint = `only a ${kinds.join(' or ')} can hold it`;
      diagnostics.push(error('RoleNotAllowed', `${member} cannot hold ${grant}`, origin.at, hint));
    }
  }
}

/** A policy may not grant what the configuration tells rbac to leave alone. Patterns skip such resources instead. */
export function checkScope(statements: Statement[], model: Model, scope: Scope, diagnostics: Diagnostic[]): void {
  for (const { members, grants, expired } of statements) {
    for (const { grant, origin } of expired ? [] : grants) {
      if (origin.expanded || (model.patterns === 'expand' && isOpen(model, splitGrant(model, grant).resource)))
        continue;
      const member = members.find((candidate) => scope.excludes(candidate, grant));
      if (!member) continue;
      const at = members.every((candidate) => scope.excludes(candidate, grant))
        ? origin.at
        : memberPlace(origin, member);
      const binding = `${member} holding ${grant}`;
      diagnostics.push(
        scope.excludes(member, grant) === 'ignored'
          ? error(
              'GrantIgnored',
              `${binding} matches "ignore", so it would never be applied`,
              at,
              'delete it here or from "ignore"',
            )
          : error('GrantNotManaged', `${binding} is outside "manage"`, at, 'delete it here, or widen "manage"'),
      );
    }
  }
}

/** Warns of a line that adds nothing, because each of its members has the wildcard for at least as long. */
export function warnOfRedundancy(
  statements: Statement[],
  bindings: BindingSet,
  model: Model,
  diagnostics: Diagnostic[],
): void {
  if (!statements.some(({ grants }) => grants.some(({ grant }) => grant.endsWith(':*')))) return;
  for (const { members, grants, expired } of statements) {
    for (const { grant, origin } of expired || members.length === 0 ? [] : grants) {
      const { role, type, name } = splitGrant(model, grant);
      if (name === undefined || name === '*' || origin.bundle || slotOf(model, members[0]!, grant)) continue;
      const wildcard = `${role}:${type}:*`;
      const cover = (member: string) =>
        bindings
          .get(member)
          ?.get(wildcard)
          ?.find(({ expires = Infinity, bundle }) => !bundle && expires >= (origin.expires ?? Infinity));
      if (!members.every(cover)) continue;
      const hint = `${wildcard} is granted at ${describePlace(cover(members[0]!)!.at)}; delete this line`;
      diagnostics.push(warning('RedundantGrant', `${grant} is already covered by a wildcard`, origin.at, hint));
    }
  }
}
