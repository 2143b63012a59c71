import { adminsOf } from '../../access/state/admins';
import type { State } from '../../access/state/state';
import { withSteps } from '../../access/state/with-steps';
import { isTeam, kindOf, type Change } from '../../core/binding';
import { warning, type Diagnostic } from '../../core/diagnostic';
import { some } from '../../core/text';
import type { Desired } from '../../repository/compile/desired';

/** The admins who remain once everything with an expiry date has gone. */
function lastingAdmins(state: State, desired: Desired): Set<string> {
  const { adminBindings, seats } = state.index();
  const viaTeams = adminBindings.some(({ member }) => isTeam(member));
  const expiring = [...adminBindings, ...(viaTeams ? [...seats.values()].flat() : [])]
    .filter(({ member, grant }) =>
      desired.bindings
        .get(member)
        ?.get(grant)
        ?.every(({ expires }) => expires !== undefined),
    )
    .map(({ member, grant }): Change => ({ action: 'remove', member, grant }));
  return adminsOf(withSteps(state, expiring));
}

/** What is allowed, and still worth knowing, about who the admins will be. */
export function adminWarnings(state: State, admins: Set<string>, desired: Desired): Diagnostic[] {
  if (admins.size === 0) return [];
  const { model, inventory } = state;
  const names = [...admins].sort();
  const diagnostics = names
    .filter((admin) => isTeam(admin) && !inventory.builtinAdmins.has(admin))
    .map((team) =>
      warning(
        'UnlistedAdminTeam',
        `${team} counts as one admin, though its members cannot be listed`,
        undefined,
        'check that it is not empty',
      ),
    );
  const others = names.filter((admin) => !inventory.builtinAdmins.has(admin));
  if (others.length > 0 && others.every((admin) => model.memberKinds.get(kindOf(admin))?.service)) {
    const message = `only service users are admins: ${some(others)}`;
    diagnostics.push(warning('OnlyServiceAdmins', message, undefined, `grant ${model.admin[0]} to a person`));
  }
  if (lastingAdmins(state, desired).size === 0) {
    const hint = `grant ${model.admin[0]} in a policy without "expires"`;
    diagnostics.push(warning('AllAdminsExpire', `every admin's access expires: ${some(names)}`, undefined, hint));
  }
  return diagnostics;
}
