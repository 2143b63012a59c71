import { isAdopted, kindOf, nameOf } from '../../core/binding';
import type { Snapshot } from '../../core/snapshot';
import { withoutSignature } from '../../models/dotted';
import { namedMembers } from '../../repository/documents/documents';
import { renamedByIds } from '../../repository/stated-ids';
import type { System } from '../../repository/system';
import { withDisabledUsers } from './disabled-users';
import { withKeptLogins, type Neighbour } from './kept-logins';
import { withIgnoredRenamed } from './renames';
import { toState, type State } from './state';

/** Lifts the lock from each resource that is locked only for as long as no policy names it. One that has expired still does. */
function withNamedUnlocked({ documents }: System, snapshot: Snapshot): Snapshot {
  const locks = snapshot.byNameOnly?.filter(({ locked }) => locked !== undefined) ?? [];
  if (locks.length === 0) return snapshot;
  const named = new Set(documents.policies.flatMap(({ grants }) => grants.map(({ value }) => nameOf(value))));
  const lifted = new Map(
    locks
      .filter(({ resource }) => named.has(resource) || named.has(withoutSignature(resource)))
      .map(({ resource, locked }) => [resource, locked]),
  );
  const bindings = snapshot.bindings.map((binding) =>
    binding.locked !== undefined && binding.locked === lifted.get(nameOf(binding.grant))
      ? { ...binding, locked: undefined }
      : binding,
  );
  return { ...snapshot, bindings };
}

export const STRANGE_SERVICE = 'a service account is adopted only when a policy names it';

/** A service in a hand-made object is likely some workload's, so it is adopted only once a policy names it. */
function withStrangeServicesLocked({ model, documents }: System, snapshot: Snapshot): Snapshot {
  if (snapshot.instance === undefined || !snapshot.bindings.some(isAdopted)) return snapshot;
  const named = namedMembers(documents);
  const bindings = snapshot.bindings.map((binding) =>
    isAdopted(binding) && model.memberKinds.get(kindOf(binding.member))?.service && !named.has(binding.member)
      ? { ...binding, locked: STRANGE_SERVICE }
      : binding,
  );
  return { ...snapshot, bindings };
}

export interface Surroundings {
  neighbours?: Neighbour[];
  /** Those who are known to be users, as from an earlier read. */
  users?: ReadonlySet<string>;
}

/** A live state as one system's repository understands it. A provider reads no policy, and a little of the meaning is theirs. */
export function liveStateOf(system: System, snapshot: Snapshot, { neighbours = [], users }: Surroundings = {}): State {
  const named = withNamedUnlocked(system, withDisabledUsers(system, snapshot, users));
  const meant = withKeptLogins(system, withStrangeServicesLocked(system, named), neighbours);
  const renamed = [...(snapshot.renamed ?? []), ...renamedByIds(system, snapshot)];
  return withIgnoredRenamed(system, toState({ ...meant, renamed }, system.model));
}
