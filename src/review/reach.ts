import type { Evaluator } from '../access/evaluator';
import { childrenOf } from '../access/hierarchy';
import type { Held } from '../access/holdings';
import { ensure, groupBy, reach } from '../core/collections';
import { isPattern } from '../core/pattern';
import { compareWithFirst } from '../core/text';
import { splitResource } from '../models/grants';
import { effectiveRules } from '../models/roles';
import { isOpen, resourceMatcher } from '../models/selectors';
import type { Row } from './rows';
import { standingIn } from './standing';

/** One member on one resource. Without rows, they can do nothing there. */
export interface Holder {
  member: string;
  permissions: string[];
  admin: boolean;
  rows: Row[];
}

/**
 * Who can do anything on one resource. Most hold it from above, and alike on all its siblings, so those resources share
 * one list. Otherwise a report would grow with members × resources.
 */
export interface Reach {
  resource: string;
  /** True for a pattern that no grant names, and that only stands for the resources which nothing names. */
  unnamed?: true;
  /** The other names under which a grant covers it. */
  covering: string[];
  /** Those who hold a role on the resource itself. Each takes the place of their entry in `above`. */
  own: Holder[];
  above: Holder[];
}

export function holdersOf({ own, above }: Reach): Holder[] {
  const replaced = new Set(own.map(({ member }) => member));
  return [...own.filter(({ rows }) => rows.length > 0), ...above.filter(({ member }) => !replaced.has(member))];
}

/** Every resource that anything names, and for each type one that stands for all the rest. */
export function resourcesIn(
  { state: { model, inventory }, resources }: Evaluator,
  rows: { resource: string }[],
): string[] {
  const inRules = model.actions?.paths
    ? inventory.roles.flatMap(({ rules }) => effectiveRules(rules, model).flatMap((rule) => rule.resources ?? []))
    : [];
  const named = [
    model.root,
    ...rows.map(({ resource }) => resource),
    ...(inventory.resources ?? []),
    ...resources.keys(),
    ...inRules,
  ];
  const withTheRest =
    inventory.resources || model.actions?.paths ? new Set(named) : reach(named, (name) => childrenOf(model, name));
  return [...withTheRest].filter((name) => splitResource(name).type !== 'team').sort(compareWithFirst(model.root));
}

/** Gives the names above a resource under which a grant covers it, patterns included. */
function namesAbove({ state: { model, inventory }, covering, options }: Evaluator, held: string[]) {
  const open = options.unexpanded && model.patterns === 'expand' ? held.filter((name) => isOpen(model, name)) : [];
  const patterns = open.map((name) => ({ name, matches: resourceMatcher(model, name, inventory.labels) }));
  return (resource: string): string[] => {
    const matching = patterns.filter(({ matches }) => covering(resource).some(matches)).map(({ name }) => name);
    return [...new Set([...covering(resource), ...matching])].filter((name) => name !== resource);
  };
}

/** Whether a role from above may act otherwise on this resource than on its siblings. */
function isPeculiar({ state: { model, inventory }, resources }: Evaluator, resource: string): boolean {
  const isUnknown = inventory.resources?.has(resource) === false;
  return Boolean(model.actions?.paths || model.visibility || isUnknown || resources.get(resource)?.gated);
}

export function reachOf(
  evaluator: Evaluator,
  rows: Row[],
  rowFor: (member: string, binding: Held) => Row,
  resources: string[],
): Reach[] {
  const { model } = evaluator.state;
  const standingOf = standingIn(evaluator);
  const byResource = groupBy(rows, ({ resource }) => resource);
  const above = namesAbove(evaluator, [...byResource.keys()]);
  const membersOn = (names: string[]) =>
    new Set(names.flatMap((name) => byResource.get(name) ?? []).map(({ member }) => member));

  function holder(member: string, resource: string): Holder {
    const { via, ...rest } = standingOf(member, resource);
    return { member, ...rest, rows: [...new Set(via.map(({ binding }) => rowFor(member, binding)))] };
  }

  const own = new Map(resources.map((resource) => [resource, new Map<string, Holder>()]));
  // Member by member, since the evaluator remembers only the last one. A role anywhere may give something on the root.
  for (const { member, resource } of rows)
    for (const name of [resource, model.root])
      if (own.has(name)) ensure(own.get(name)!, member, () => holder(member, name));

  const shared = new Map<string, { holders: Holder[]; undecided: Set<string> }>();
  return resources.map((resource) => {
    const [names, here] = [above(resource), own.get(resource)!];
    const kind = isPeculiar(evaluator, resource) ? resource : [splitResource(resource).type, ...names].join('\n');
    const { holders, undecided } = ensure(shared, kind, () => ({ holders: [], undecided: membersOn(names) }));
    for (const member of undecided) {
      if (here.has(member)) continue;
      undecided.delete(member);
      const found = holder(member, resource);
      if (found.rows.length > 0) holders.push(found);
    }
    const unnamed = (isPattern(resource) && !byResource.has(resource) && !model.actions?.paths) || undefined;
    return { resource, unnamed, covering: names, own: [...here.values()], above: holders };
  });
}
