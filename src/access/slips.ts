import { kindOf, nameOf } from '../core/binding';
import type { Code } from '../core/codes';
import { warning, type Diagnostic } from '../core/diagnostic';
import { nearest } from '../core/suggest';
import type { Documents } from '../repository/documents/documents';
import { knownMembers, knownResources, namesIn } from './known-names';
import type { State } from './state/state';

/** What comes before the `@` of an address, or all of any other name. */
const localPart = (name: string): string => name.replace(/(?<=.)@[^@]*$/, '');

/** Short names are near each other by chance, and all the addresses of a company share their domain. */
function editsAllowed(name: string): number {
  const { length } = localPart(name);
  return length > 4 ? 2 : Math.min(1, length - 1);
}

/** The known name that an unknown one is most likely a slip for. The first `cut` characters say what it is a name of. */
function meantBy(name: string, cut: number, known: Set<string>): string | undefined {
  const [prefix, own] = [name.slice(0, cut), name.slice(cut)];
  const peers = [...known].flatMap((other) => (other.startsWith(prefix) ? other.slice(cut) : [])).sort();
  const near = nearest(own, peers, editsAllowed(own)) ?? peers.find((peer) => localPart(peer) === localPart(own));
  if (near !== undefined) return prefix + near;
  return [...known].filter((other) => kindOf(other) !== kindOf(name) && nameOf(other) === nameOf(name)).sort()[0];
}

function slip(code: Code, name: string, cut: number, known: Set<string>): Diagnostic[] {
  const meant = known.has(name) ? undefined : meantBy(name, cut, known);
  if (meant === undefined) return [];
  return [warning(code, `nothing that was read names ${name}`, undefined, `did you mean "${meant}"?`)];
}

/** A name that nothing mentions may be real, so only one that is near a known name is worth a warning. */
export const memberSlips = (state: State, documents: Documents, member: string): Diagnostic[] =>
  slip('UnknownMember', member, member.indexOf(':') + 1, knownMembers(state, documents));

/** Likewise for a resource, or for one above it, such as the project in `environment:shop/prod`. */
export function resourceSlips(state: State, documents: Documents, resource: string): Diagnostic[] {
  const { actions } = state.model;
  const names = namesIn(state.model, resource);
  if (names.length === 0) return [];
  const known = knownResources(state, documents);
  const cutOf = (name: string) => (actions?.paths ? name.lastIndexOf(actions.separators[0]!) : name.indexOf(':')) + 1;
  const slips = names.flatMap((name) => slip('UnknownResource', name, cutOf(name), known));
  // The suggestion for a whole name can be pasted as it is.
  return slips.slice(-1);
}
