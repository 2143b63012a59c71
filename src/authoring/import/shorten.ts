import { heldBy } from '../../access/state/state';
import { nameOf, type Binding } from '../../core/binding';
import { groupBy, memoize, sortedUnique } from '../../core/collections';
import { isPattern } from '../../core/pattern';
import { meantByDefault, partsOf } from '../../models/bundles';
import { isCovered } from '../../models/covers';
import { splitDotted } from '../../models/dotted';
import { splitGrant } from '../../models/grants';
import type { Model } from '../../models/model';
import { closedTo } from '../../plan/feasibility';
import { expanderOf } from '../../repository/compile/patterns';
import type { Ground } from './ground';

type Expander = ReturnType<typeof expanderOf>;

/** One member's grants, on their way to being written. */
interface Holder {
  model: Model;
  expander: Expander;
  /** What is still to be stated. */
  left: Set<string>;
  written: string[];
  /** Whether a line could grant this and plan nothing. */
  isSo: (grant: string) => boolean;
  /** The patterns for which they have default privileges, managed or not. */
  defaults: Set<string>;
}

/** `select:table:app.*`, for a grant on one table there or on the later ones. */
function patternOver(model: Model, grant: string): string | undefined {
  const { role, type, name = '' } = splitGrant(model, grant);
  return (
    meantByDefault(model, grant) ?? (model.types.get(type)?.within && `${role}:${type}:${splitDotted(name).head}.*`)
  );
}

function hasDefault({ model, defaults }: Holder, pattern: string): boolean {
  const { role, type } = splitGrant(model, pattern);
  return defaults.has(pattern) || defaults.has(`${role}:${type}:*`);
}

function write({ left, written }: Holder, line: string, stated: string[]): void {
  written.push(line);
  for (const grant of stated) left.delete(grant);
}

/** An empty schema fits every bundle, so each role on the bundle's first kind of content has to show somewhere. */
function tryBundle(holder: Holder, bundle: string): void {
  const { model, expander, left, isSo } = holder;
  const parts = partsOf(model, bundle)!;
  const stated = parts.flatMap((part) => (isPattern(part) ? expander.ofPattern(part) : part));
  const typeOf = (part: string) => splitGrant(model, part).type;
  const content = parts.map(typeOf).find((type) => model.types.get(type)?.within);
  const shows = (part: string) =>
    typeOf(part) !== content || hasDefault(holder, part) || expander.matches(part).some((grant) => left.has(grant));
  if (
    parts.every((part) => isCovered(model, part) && shows(part)) &&
    stated.every(isSo) &&
    stated.some((grant) => left.has(grant))
  )
    write(holder, bundle, stated);
}

/**
 * `SCHEMA.*` sets default privileges for every creator. Where only some have them, `SCHEMA.**` matches the same objects
 * and sets none. One object alone says nothing of later ones.
 */
function tryPattern(holder: Holder, pattern: string): void {
  const { model, expander, left, isSo } = holder;
  const [present, all, later] = [expander.matches(pattern), expander.ofPattern(pattern), hasDefault(holder, pattern)];
  if (!isCovered(model, pattern) || !present.every(isSo)) return;
  const unstated = present.filter((grant) => left.has(grant) || isPattern(grant));
  if (all.every(isSo) && (later || unstated.length > 1)) write(holder, pattern, all);
  else if (later) write(holder, pattern.replace(/:\*$/, ':*.*') + '*', present);
}

function shortened(holder: Holder): string[] {
  const { model, left, written } = holder;
  const biggestFirst = [...model.bundles].sort(([, a], [, b]) => b.grants.length - a.grants.length);
  const resources = sortedUnique([...left].map(nameOf)).filter((resource) => !isPattern(resource));
  for (const [name, { on }] of biggestFirst)
    for (const resource of resources) if (resource.startsWith(`${on}:`)) tryBundle(holder, `${name}:${resource}`);

  const isOpen = (pattern: string) => [...left].some((grant) => patternOver(model, grant) === pattern);
  const patterns = sortedUnique([...left].flatMap((grant) => patternOver(model, grant) ?? []));
  const [everywhere, inOne] = [
    patterns.filter((one) => one.endsWith(':*')),
    patterns.filter((one) => !one.endsWith(':*')),
  ];
  for (const pattern of everywhere) tryPattern(holder, pattern);
  for (const pattern of everywhere.length > 0 ? inOne.filter(isOpen) : inOne) tryPattern(holder, pattern);
  return [...written, ...left];
}

/** The same bindings, with bundles and patterns wherever those compile to exactly what is live. */
export function shorten(bindings: Binding[], { live, system, desired }: Ground): Binding[] {
  const { model, inventory } = live;
  const { resources, byNameOnly } = inventory;
  if (!resources || ![...model.types.values()].some(({ within }) => within)) return bindings;
  const [expander, whyClosed] = [expanderOf(model, { ...live.inventory, resources, byNameOnly }), closedTo(live)];
  const meant = memoize((grant: string) => meantByDefault(model, grant));
  return [...groupBy(bindings, ({ member }) => member)].flatMap(([member, theirs]) => {
    const held = heldBy(live, member);
    // Only a pattern can keep what has a star in its name.
    const unwritten = held.filter(({ locked, grant }) => locked !== undefined || isPattern(grant));
    const stays = new Set([...theirs, ...unwritten].map(({ grant }) => grant));
    const isPassedOver = (grant: string) =>
      patternOver(model, grant) !== undefined &&
      Boolean(system.scope?.excludes(member, grant) ?? whyClosed(member, grant));
    const holder: Holder = {
      ...{ model, expander, left: new Set(theirs.map(({ grant }) => grant)), written: [] },
      isSo: (grant) => stays.has(grant) || desired.bindings.get(member)?.has(grant) || isPassedOver(grant),
      defaults: new Set(held.flatMap(({ grant, ordinary }) => (ordinary ? [] : (meant(grant) ?? [])))),
    };
    return shortened(holder).map((grant) => ({ member, grant }));
  });
}
