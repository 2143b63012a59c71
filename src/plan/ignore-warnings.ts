import { knownRenames } from '../access/state/renames';
import type { State } from '../access/state/state';
import { kindOf, nameOf, revokedBy, type Binding } from '../core/binding';
import { lazy, sortedUnique } from '../core/collections';
import { warning, type Diagnostic } from '../core/diagnostic';
import { some } from '../core/text';
import { takesAway } from '../models/grants';
import { hasBinding } from '../repository/compile/desired';
import type { IgnoreRule } from '../repository/config/scope';
import { underNames } from '../repository/compile/renamed';
import type { System } from '../repository/system';
import { willBeSent } from './plan';
import type { Steps } from './steps';

const namesIn = ({ member, grant }: Binding): string[] => [member, nameOf(grant)];

function liveNames({ byMember, inventory: { members, teams, resources } }: State): Set<string> {
  const listed = [members, teams, resources].flatMap((names) => [...(names ?? [])]);
  return new Set([...listed, ...[...byMember.values()].flat().flatMap(namesIn)]);
}

/** The revokes that nothing accounts for: neither a date, nor the change since the base. */
function unexplainedRevokes({ before, changes, desiredAtBase }: Steps): Binding[] {
  return changes
    .filter((change) => takesAway(before.model, change) && willBeSent(change) && !change.expired)
    .map((change) => ({ member: change.member, grant: revokedBy(change)! }))
    .filter((binding) => !desiredAtBase || !hasBinding(desiredAtBase.bindings, binding));
}

/** The names that lose something which a rule would protect, if they were what it calls `name`. */
function suspectsFor({ before }: Steps, rule: IgnoreRule, name: string, revokes: Binding[]): string[] {
  function wouldMatch(binding: Binding, other: string): boolean {
    const { member, grant } = underNames(before.model, new Map([[other, name]]), binding);
    return kindOf(other) === kindOf(name) && rule.matches(member, grant);
  }
  return sortedUnique(revokes.flatMap((binding) => namesIn(binding).filter((other) => wouldMatch(binding, other))));
}

/** A rule under `ignore` protects a name. Says where that name has changed, and where it may have. */
export function ignoreWarnings(written: System, steps: Steps): Diagnostic[] {
  const rules = written.scope?.ignoreRules.filter(({ names }) => names.length > 0) ?? [];
  if (rules.length === 0) return [];
  const [renames, revokes] = [knownRenames(written, steps.before.inventory), unexplainedRevokes(steps)];
  const live = lazy(() => liveNames(steps.before));
  function check(rule: IgnoreRule, name: string): Diagnostic | [] {
    if (renames.has(name)) {
      const message = `${name} is now called ${renames.get(name)}, and this rule still leaves it alone`;
      return warning('Renamed', message, rule.at, 'write the new name');
    }
    const suspects = revokes.length === 0 || live().has(name) ? [] : suspectsFor(steps, rule, name, revokes);
    if (suspects.length === 0) return [];
    const message = `this rule matches nothing, since ${name} is not there, and the plan revokes access of ${some(suspects, 3)}`;
    return warning('PatternMatchesNothing', message, rule.at, 'if it was renamed, write the new name before you apply');
  }
  return rules.flatMap((rule) => rule.names.flatMap((name) => check(rule, name)));
}
