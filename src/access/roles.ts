import { memoize, reach } from '../core/collections';
import { isPattern, segmentGlob, type Matcher } from '../core/pattern';
import type { RoleDefinition, Rule } from '../core/snapshot';
import type { Grant } from '../models/grants';
import { actionMatcher } from '../models/kubernetes/actions';
import type { Actions, Model, ModelRole } from '../models/model';
import { fullPath } from '../models/paths';
import { effectiveRules } from '../models/roles';

/** A role with everything that it includes. One that nobody defines gives nothing. */
export interface Powers extends Pick<ModelRole, 'scope' | 'overrides' | 'inherited'> {
  defined: boolean;
  permissions: Set<string>;
  rules: Rule[];
  /** The rule, or just the permission, by which it allows this. */
  allows: (permission: string, path: string) => string | undefined;
  /** Equal for two roles that give the same. */
  signature: string;
}

/** A question may hold a pattern, and a rule's `*` must not pass for all that the question's `**` reaches. */
function pathMatcher(pattern: string, separators: string): Matcher {
  const matches = segmentGlob(pattern, separators);
  return (path) => matches(path) && (!path.includes('**') || matches(path.replace(/\*{2,}/g, `*${separators[0]}*`)));
}

function ruleMatcher(rules: Rule[], actions: Actions, root: string): Powers['allows'] {
  const { separators } = actions;
  const exact = new Set(
    rules.filter(({ action, resources }) => !isPattern(action) && !resources?.length).map(({ action }) => action),
  );
  const others = rules
    .filter(({ action }) => !exact.has(action))
    .map(({ action, resources }) => ({
      action,
      matches: segmentGlob(action, separators),
      resources: (resources ?? []).map((resource): [string, Matcher] => [resource, pathMatcher(resource, separators)]),
    }));
  return (permission, path) => {
    if (exact.has(permission)) return permission;
    // The action and the resource must match in the same rule.
    for (const { action, matches, resources } of others) {
      if (!matches(permission)) continue;
      if (resources.length === 0) return action;
      const asked = path === root ? path : fullPath(actions, permission, path);
      const found = resources.find(([, covers]) => covers(asked));
      if (found) return `${action} on ${found[0]}`;
    }
    return undefined;
  };
}

export function powersIn(model: Model, custom: RoleDefinition[]): (grant: Grant) => Powers {
  const local = (name: string, resource: string) => `${name} on ${resource}`;
  const definitions = new Map<string, ModelRole>(
    custom.map((role) => [role.resource ? local(role.name, role.resource) : role.name, role]),
  );
  const find = (name: string) => model.roles.get(name) ?? definitions.get(name);

  function resolve(name: string, withheld: string[]): Powers {
    const parts = [...reach([name], (other) => find(other)?.includes)].flatMap((other) => find(other) ?? []);
    const listed = new Set(parts.flatMap(({ permissions = [] }) => permissions));
    const permissions = new Set(model.permissions.filter((permission) => listed.has(permission) || listed.has('*')));
    for (const permission of withheld) permissions.delete(permission);
    const rules = model.actions ? parts.flatMap((part) => effectiveRules(part.rules, model)) : [];
    const { scope, overrides, inherited } = model.roles.get(name) ?? {};
    const allows = model.actions
      ? (model.actions.kubernetes ? actionMatcher : ruleMatcher)(rules, model.actions, model.root)
      : (permission: string) => (permissions.has(permission) ? permission : undefined);
    return {
      defined: find(name) !== undefined,
      scope,
      overrides,
      inherited,
      permissions,
      rules,
      allows,
      signature: JSON.stringify([[...permissions], rules]),
    };
  }
  const onRoot = memoize((name: string) => resolve(name, []));
  const { rootOnly } = model;
  const belowRoot = rootOnly ? memoize((name: string) => resolve(name, rootOnly)) : onRoot;
  const anyLocal = custom.some(({ resource }) => resource);
  return ({ role, resource }) => {
    const name = anyLocal && definitions.has(local(role, resource)) ? local(role, resource) : role;
    return resource === model.root ? onRoot(name) : belowRoot(name);
  };
}
