import type { Binding } from '../../core/binding';
import { memoize, sortedUnique } from '../../core/collections';
import { positionOf, type Place, type SourceLine } from '../../core/source';
import { compare } from '../../core/text';
import type { Entry } from '../documents/documents';
import type { Departure } from '../people/person';

/** One line that grants something. All the members of a policy share it. */
export interface Origin {
  /** The policy's name, or `team:NAME` for a seat from a Team. */
  policy: string;
  at: Place;
  /** Who it is granted to, as written. */
  members: Entry[];
  /** The first millisecond at which it grants nothing, and that expiry as a plan shows it. */
  expires?: number;
  until?: string;
  /** True where that end is the member's own, because their person leaves. */
  departs?: boolean;
  /** True where the line is a pattern, and this is one resource that it matched. */
  expanded?: boolean;
  /** The bundle that the line grants, of which this is a part. */
  bundle?: string;
}

/** Member, then grant, then why. Nested maps spare a million joined keys. */
export type BindingSet = Map<string, Map<string, Origin[]>>;

export interface Desired {
  bindings: BindingSet;
  size: number;
  /** What expired policies would grant. */
  lapsed: BindingSet;
  /** What policies grant, and a higher role of the same member takes the place of. */
  outranked?: BindingSet;
  /** The accounts of those who have left. Whatever these hold has ended, granted or not. */
  gone: Map<string, Departure>;
  /** What is granted to a person who does not exist. */
  unplaced?: Set<string>;
  /** Teams whose seats are someone else's. */
  external: Set<string>;
  /** Whom each team stands for that is no team in the backend. */
  rosters?: Map<string, () => string[]>;
  /** On a live state: the member that each second name stands for. */
  aliases?: ReadonlyMap<string, string>;
}

const policiesOf = (origins: Origin[]): string[] =>
  origins.length === 1 ? [origins[0]!.policy] : sortedUnique(origins.map(({ policy }) => policy));

export function sourcesOf(origins: Origin[]): SourceLine[] {
  const lines = origins.map(({ policy, at }) => {
    const { file, line } = positionOf(at);
    return { policy, file, line };
  });
  return lines.sort((a, b) => compare(a.policy, b.policy) || a.line - b.line);
}

/** The policies and lines behind a list of origins. All the members of a policy share one list, and so one answer. */
export const provenanceReader = () =>
  memoize((origins: Origin[]) => ({ policies: policiesOf(origins), sources: sourcesOf(origins) }));

const indexes = new WeakMap<Entry[], Map<string, Entry>>();

/** The entry that names a member, unless the member came through a team. */
export function entryFor({ members }: Origin, member: string): Entry | undefined {
  if (!indexes.has(members)) indexes.set(members, new Map(members.map((entry) => [entry.value, entry])));
  return indexes.get(members)!.get(member);
}

/** The line that names a member, or else the granting line. */
export const memberPlace = (origin: Origin, member: string): Place => entryFor(origin, member) ?? origin.at;

/** Every binding in a stable order, each mapped with its origins. */
export function listBindings<T>(bindings: BindingSet, make: (binding: Binding, origins: Origin[]) => T): T[] {
  const list: T[] = [];
  for (const member of [...bindings.keys()].sort()) {
    const grants = bindings.get(member)!;
    for (const grant of [...grants.keys()].sort()) list.push(make({ member, grant }, grants.get(grant)!));
  }
  return list;
}

/** The origin that lasts longest, and so says when a binding ends. */
export const lastToEnd = (origins: Origin[]): Origin =>
  origins.reduce((last, origin) => ((origin.expires ?? Infinity) > (last.expires ?? Infinity) ? origin : last));

export const hasBinding = (bindings: BindingSet, { member, grant }: Binding): boolean =>
  bindings.get(member)?.has(grant) ?? false;
