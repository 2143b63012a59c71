import { memoize } from '../core/collections';
import { splitGrant, type Grant } from '../models/grants';
import type { Model } from '../models/model';
import { abilitiesOf, gives } from './compare-roles';
import { powersIn, type Powers } from './roles';

/** What backends call the role that has charge of one resource, where it is not all that their admin has. */
const IN_CHARGE = ['admin', 'owner'];

const adminGrantOf = (model: Model): Grant => splitGrant(model, model.admin[0]!);

/** All that an admin of the system can do below the root. Nothing, where only the backend defines that role. */
export const adminPermissions = (model: Model): string[] =>
  abilitiesOf(model, powersIn(model, [])(adminGrantOf(model)))
    .map(({ permission }) => permission)
    .filter((permission) => !model.rootOnly?.includes(permission));

/** Tells whether a role by itself makes an admin of the resources below the root that it reaches. */
export function inCharge(model: Model): (held: { grant: Grant; powers: Powers }) => boolean {
  const [needed, admin] = [adminPermissions(model), adminGrantOf(model).role];
  const givesAll = memoize(
    (powers: Powers) =>
      needed.length > 0 && needed.every((permission) => gives(model, powers, { permission, resource: model.root })),
  );
  return ({ grant: { role, resource }, powers }) =>
    role === admin || (IN_CHARGE.includes(role) && (model.liveRoles || resource !== model.root)) || givesAll(powers);
}
