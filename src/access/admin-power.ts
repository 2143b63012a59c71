import { isTeam, seatOf } from '../core/binding';
import { memoize } from '../core/collections';
import { abilitiesOf, gives } from './compare-roles';
import { holdingsIn, type Holding } from './holdings';
import type { Probe } from './probes';
import { knowsMember } from './state/directory';
import type { State } from './state/state';

/**
 * Who has a route to all of an admin's power, under whatever name. Unlike `adminsOf` it is generous: someone invited or
 * suspended counts, since letting them in takes no change here.
 */
export function adminPowerIn(state: State) {
  const { model, inventory } = state;
  const suffix = `:${model.root}`;
  const holdings = holdingsIn(
    state,
    ({ grant }) => grant.endsWith(suffix) || grant.startsWith('member:') || seatOf(grant) !== undefined,
  );
  const holdingOf = (grant: string) => holdings.hold({ member: '', grant });
  const admins = model.admin.map((grant) => ({ grant, abilities: abilitiesOf(model, holdingOf(grant).powers) }));

  function suffice(all: Holding[]): boolean {
    const held = all.filter(({ grant }) => grant.resource === model.root);
    const covered = (probe: Probe) => held.some(({ powers }) => gives(model, powers, probe));
    return admins.some(
      ({ grant, abilities }) =>
        held.some(({ binding }) => binding.grant === grant) || (abilities.length > 0 && abilities.every(covered)),
    );
  }
  const has = memoize(
    (member: string) => (isTeam(member) || knowsMember(inventory, member)) && suffice(holdings.of(member).all),
  );
  return {
    has,
    /** Whether this grant alone is such a route. */
    isGivenBy: memoize((grant: string) =>
      seatOf(grant) ? has(seatOf(grant)!) : grant.endsWith(suffix) && suffice([holdingOf(grant)]),
    ),
  };
}

export type AdminPower = ReturnType<typeof adminPowerIn>;
