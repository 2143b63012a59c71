import type { Notation } from '../core/answers';
import { sortedUnique } from '../core/collections';
import type { RoleSpec, Rule } from '../core/snapshot';
import { compare } from '../core/text';
import type { Model } from './model';
import { shown } from './notation';
import { inFull } from './paths';

/** A role in one form, whatever the order of its lists. Empty and absent are the same. */
export function normalRole({ description, permissions, includes, rules, extras }: RoleSpec): RoleSpec {
  const list = (items: string[] | null | undefined) => (items?.length ? sortedUnique(items) : undefined);
  const normal = rules?.map(({ action, resources, propagate }) => ({
    action,
    resources: list(resources),
    propagate: propagate || undefined,
  }));
  const distinct = [...new Map(normal?.map((rule) => [JSON.stringify(rule), rule]))].sort(([a], [b]) => compare(a, b));
  return {
    description: description || undefined,
    permissions: list(permissions),
    includes: list(includes),
    rules: distinct.length > 0 ? distinct.map(([, rule]) => rule) : undefined,
    ...(list(extras) && { extras: list(extras) }),
  };
}

/**
 * Rules as they take effect: `propagate` adds the same verb on every nested entity, without the rule's resources. With
 * a model its short forms are written out; without, resources stay as they are written, which is what a backend is sent.
 */
export const effectiveRules = (rules: Rule[] = [], model?: Model): Rule[] =>
  rules.flatMap(({ action, resources, propagate }) => {
    const cut = action.lastIndexOf(':');
    const nested = propagate && cut > 0 ? [{ action: `${action.slice(0, cut)}:**${action.slice(cut)}` }] : [];
    return [
      { action, resources: resources && model?.actions ? inFull(model.actions, action, resources) : resources },
      ...nested,
    ];
  });

/** A role as a list of lines, one for each thing that it gives, so that two can be compared. */
export function roleLines(spec: RoleSpec, model?: Model): string[] {
  const { permissions = [], includes = [], rules, extras = [] } = normalRole(spec);
  const ruleLines = effectiveRules(rules, model).flatMap(
    ({ action, resources }) => resources?.map((resource) => `${action} on ${resource}`) ?? action,
  );
  return [...new Set([...permissions, ...includes.map((role) => `includes ${role}`), ...ruleLines, ...extras])];
}

/** A role with its rules spelt for people to read. */
export const shownRole = (spec: RoleSpec, notation: Notation | undefined): RoleSpec => ({
  ...spec,
  rules: spec.rules?.map((rule) => ({ ...rule, action: shown(rule.action, notation) })),
});

/** By effect, since a backend may store `propagate`, or a short form, as what it stands for. */
export function sameRole(a: RoleSpec, b: RoleSpec, model?: Model): boolean {
  const form = (spec: RoleSpec) => JSON.stringify(normalRole({ ...spec, rules: effectiveRules(spec.rules, model) }));
  return form(a) === form(b);
}
