import { restsOn, type Evaluator } from '../access/evaluator';
import type { Holding } from '../access/holdings';
import { adminPermissions, inCharge } from '../access/in-charge';
import { ask } from '../access/probes';
import { adminsOf } from '../access/state/admins';
import { ANY_VERB } from '../models/kubernetes/actions';

/** What one member can do on one resource, by the evaluator's word. */
export interface Standing {
  /** Empty where roles are made of rules. */
  permissions: string[];
  admin: boolean;
  /** What gives it. With none, they can do nothing there. */
  via: Holding[];
}

export function standingIn(evaluator: Evaluator): (member: string, resource: string) => Standing {
  const { state } = evaluator;
  const { model } = state;
  const [admins, ofAdmin, isInCharge] = [adminsOf(state), adminPermissions(model), inCharge(model)];
  const allows = (member: string, permission: string, resource: string) =>
    ask(evaluator, member, { permission, resource });

  function byPermission(member: string, resource: string) {
    const [permissions, via] = [[] as string[], new Set<Holding>()];
    for (const permission of model.permissions) {
      const decision = evaluator.decide(member, permission, resource);
      if (decision.allowed) permissions.push(permission);
      for (const holding of decision.allowed ? decision.via : []) via.add(holding);
    }
    return { permissions, via: [...via] };
  }

  /** A role whose rules were not read may allow anything. */
  function byRule(member: string, resource: string) {
    const rulesGiveAny = (holding: Holding) =>
      holding.powers.rules.some(({ action }) =>
        restsOn(allows(member, action, resource), (other) => other === holding),
      );
    // What everyone may ask of a cluster's server is no access to anything in it.
    const inCluster = model.actions!.kubernetes && evaluator.decide(member, `${ANY_VERB}:*.*`, resource);
    const givesAny = (holding: Holding) =>
      inCluster ? restsOn(inCluster, (other) => other === holding) : rulesGiveAny(holding);
    const isUnread = ({ powers }: Holding) =>
      !powers.defined && (state.inventory.unread.includes('roles') || evaluator.options.unexpanded);
    const considered = evaluator.considered(member, '', resource);
    return { permissions: [], via: considered.filter((holding) => givesAny(holding) || isUnread(holding)) };
  }

  function isAdmin(member: string, resource: string, via: Holding[]): boolean {
    if (resource === model.root)
      return admins.has(member) || via.some(({ binding }) => model.admin.includes(binding.grant));
    const canAll = () =>
      ofAdmin.length > 0 && ofAdmin.every((permission) => allows(member, permission, resource).allowed);
    return via.some(isInCharge) || canAll();
  }

  return (member, resource) => {
    const { permissions, via } = (model.actions ? byRule : byPermission)(member, resource);
    return { permissions, via, admin: via.length > 0 && isAdmin(member, resource, via) };
  };
}
