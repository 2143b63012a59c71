import { adminPowerIn } from '../access/admin-power';
import type { State } from '../access/state/state';
import { kindOf, type Binding } from '../core/binding';
import { warning, type Diagnostic } from '../core/diagnostic';
import { hasBinding } from '../repository/compile/desired';
import type { System } from '../repository/system';

/**
 * The hand-made objects that give a service an admin's power. A tidy cluster has workloads that were installed by hand,
 * so this is a warning and no finding.
 */
export function handMadeServiceAdmins({ model, scope, desired }: System, live: State): Diagnostic[] {
  if (live.inventory.instance === undefined) return [];
  const power = adminPowerIn(live);
  const isHandMade = ({ foreign, locked, ordinary }: Binding) => foreign && locked !== undefined && !ordinary;
  const isStated = (binding: Binding) =>
    hasBinding(desired.bindings, binding) || scope?.excludes(binding.member, binding.grant);
  return [...live.byMember]
    .flatMap(([member, held]) => (model.memberKinds.get(kindOf(member))?.service ? held : []))
    .filter((binding) => isHandMade(binding) && !isStated(binding) && power.isGivenBy(binding.grant))
    .map(({ member, grant, object, how }) =>
      warning(
        'UnmanagedAdmin',
        `${object} gives ${member} an admin's power (${grant}), and no policy grants that`,
        undefined,
        `if it is meant, grant it in a policy or list it under "ignore"; if not, ${how}`,
      ),
    );
}
