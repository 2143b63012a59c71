import { didYouMean } from '../../core/suggest';
import { quote } from '../../core/text';
import { objectLabel, pathName } from '../../models/kubernetes/objects';
import type { BindingObject } from './api';
import type { Ownership } from './bindings';
import { claimOn, namedBy } from './claims';
import { isOurs } from './mapping';
import type { Cluster } from './read';

/** A pattern passes over what is claimed. Whoever names such an object in full should hear that it is not taken. */
function whyUnused(entry: string, others: BindingObject[]): string | undefined {
  const matched = others.filter(namedBy([entry]));
  if (matched.some((object) => !claimOn(object))) return undefined;
  const named = matched.find(({ metadata }) => pathName(metadata) === entry);
  if (named) return `${objectLabel(named.metadata)} is under "adopt", and is left alone, since ${claimOn(named)}`;
  const names = others.filter((object) => !claimOn(object)).map(({ metadata }) => pathName(metadata));
  const advice = didYouMean(entry, names) ?? 'correct it, or delete it if its bindings have been taken over';
  return `${quote(entry)} under "adopt" matches no hand-made binding; ${advice}`;
}

/** The entries of `adopt` and `namespaces` that have no effect. */
export function unusedSettings(cluster: Cluster, { instance, adopt }: Ownership, namespaces: string[] = []) {
  const others = cluster.bindings.filter((object) => !isOurs(object, instance));
  const existing = new Set(cluster.namespaces.map(({ metadata }) => metadata.name));
  const unused = [
    ...adopt.flatMap((entry) => whyUnused(entry, others) ?? []),
    ...namespaces
      .filter((name) => !existing.has(name) && !cluster.refused.includes(name))
      .map((name) => `${quote(name)} under "namespaces" does not exist`),
  ];
  return unused.length > 0 ? unused : undefined;
}
