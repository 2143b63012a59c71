import type { Rights } from '../core/answers';
import { append, ensure, groupBy, reach, sortedUnique } from '../core/collections';
import { isPattern } from '../core/pattern';
import { compareWithFirst } from '../core/text';
import type { Model } from '../models/model';
import type { Decision, Evaluator } from './evaluator';
import { childrenOf } from './hierarchy';
import type { Holding } from './holdings';
import { overlap } from './overlap';
import { sensitiveFirst } from './sensitive';

/** A question worth asking. Where roles are made of rules, either half may be a rule's own pattern. */
export interface Probe {
  permission: string;
  resource: string;
}

/** Text that only a pattern at least as wide can match, so that asking about it asks about all of the pattern. */
function instance(pattern: string, separators: string): string {
  return pattern.replace(/\*+/g, (stars) => (stars.length > 1 ? `\0${[...separators].join('\0')}\0` : '\0'));
}

/** A probe as a question about one thing. */
export function literal({ actions }: Model, probe: Probe): Probe {
  if (!actions) return probe;
  const { permission, resource } = probe;
  return {
    permission: instance(permission, actions.separators),
    resource: actions.paths ? instance(resource, actions.separators) : resource,
  };
}

export function ask(evaluator: Evaluator, member: string, probe: Probe): Decision {
  const { permission, resource } = literal(evaluator.state.model, probe);
  return evaluator.decide(member, permission, resource);
}

/**
 * The questions whose answers the holdings in `focus` can bear on. A role high in the hierarchy may act differently on
 * a resource that has facts or a nearer role of its own, so those among `all` are asked about too.
 */
export function probesFor(evaluator: Evaluator, focus: Holding[], all: Holding[]): Probe[] {
  const { model } = evaluator.state;
  const probes: Probe[] = [];
  if (model.actions) {
    const asked = new Map<string, Set<string>>();
    for (const { grant, powers } of focus) {
      for (const { action, resources } of powers.rules)
        for (const resource of resources?.length ? resources : [grant.resource])
          ensure(asked, resource, () => new Set()).add(action);
    }
    for (const [resource, actions] of asked) for (const permission of actions) probes.push({ permission, resource });
  } else if (evaluator.conditional || all.some(({ powers }) => powers.scope)) {
    const named = [...focus, ...all].map(({ grant }) => grant.resource);
    const resources = reach([model.root, ...named, ...evaluator.resources.keys()], (resource) =>
      childrenOf(model, resource),
    );
    for (const resource of resources) for (const permission of model.permissions) probes.push({ permission, resource });
  } else {
    // Here access only adds up, so a role bears on nothing but what it gives.
    for (const [resource, held] of groupBy(focus, ({ grant }) => grant.resource)) {
      for (const permission of model.permissions)
        if (held.some(({ powers }) => powers.permissions.has(permission))) probes.push({ permission, resource });
    }
  }
  return probes;
}

/** The questions about what both `these` and `those` give. Two rules may have only a part in common. */
export function sharedProbes(evaluator: Evaluator, these: Holding[], those: Holding[], all: Holding[]): Probe[] {
  const { actions } = evaluator.state.model;
  if (!actions) return probesFor(evaluator, [...these, ...those], all);
  const sides = [probesFor(evaluator, these, all), probesFor(evaluator, those, all)];
  function common(key: keyof Probe): string[] {
    const [first, second] = sides.map((probes) => sortedUnique(probes.map((probe) => probe[key]))) as [
      string[],
      string[],
    ];
    const patterns = second.filter(isPattern);
    const parts = first
      .filter(isPattern)
      .flatMap((a) => patterns.flatMap((b) => overlap(a, b, actions!.separators) ?? []));
    return sortedUnique([...first, ...second, ...parts]);
  }
  const permissions = common('permission');
  return common('resource').flatMap((resource) => permissions.map((permission) => ({ permission, resource })));
}

/** Groups by resource, and leaves out what is already said of a resource above. */
export function summarise(evaluator: Evaluator, probes: Probe[]): Rights[] {
  if (probes.length === 0) return [];
  const byResource = new Map<string, string[]>();
  for (const { resource, permission } of probes) append(byResource, resource, permission);
  const rights = [...byResource].map(([resource, permissions]) => {
    const above = evaluator.covering(resource).filter((name) => name !== resource && byResource.has(name));
    const said = above.length > 0 ? new Set(above.flatMap((name) => byResource.get(name)!)) : undefined;
    return { resource, permissions: said ? permissions.filter((permission) => !said.has(permission)) : permissions };
  });
  const { root, actions } = evaluator.state.model;
  const inOrder = actions && sensitiveFirst(actions);
  if (inOrder) for (const { permissions } of rights) permissions.sort(inOrder);
  const rootFirst = compareWithFirst(root);
  return rights.filter(({ permissions }) => permissions.length > 0).sort((a, b) => rootFirst(a.resource, b.resource));
}
