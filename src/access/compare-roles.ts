import { memoize } from '../core/collections';
import type { RoleDefinition } from '../core/snapshot';
import { splitGrant } from '../models/grants';
import type { Model } from '../models/model';
import { overlap } from './overlap';
import { literal, type Probe } from './probes';
import { powersIn, type Powers } from './roles';

/** All that a role gives, as questions about the root. */
export const abilitiesOf = ({ root }: Model, { permissions, rules }: Powers): Probe[] => [
  ...[...permissions].map((permission) => ({ permission, resource: root })),
  ...rules.flatMap(({ action, resources }) =>
    (resources?.length ? resources : [root]).map((resource) => ({ permission: action, resource })),
  ),
];

export function gives(model: Model, powers: Powers, probe: Probe): boolean {
  const { permission, resource } = literal(model, probe);
  return powers.allows(permission, resource) !== undefined;
}

/** Whether a role gives any part of what a probe asks about. Two patterns may have only a part in common. */
export function givesPartOf(model: Model, powers: Powers, probe: Probe): boolean {
  const { actions, root } = model;
  if (!actions) return gives(model, powers, probe);
  const meet = (a: string, b: string) => a === root || b === root || overlap(a, b, actions.separators) !== undefined;
  return abilitiesOf(model, powers).some(
    ({ permission, resource }) => meet(permission, probe.permission) && meet(resource, probe.resource),
  );
}

/** For each grant, what its role gives under the first definitions and not under the second, includes and all. */
export function lossesBetween(
  model: Model,
  first: RoleDefinition[],
  second: RoleDefinition[],
): (grant: string) => Probe[] {
  const [old, fresh] = [powersIn(model, first), powersIn(model, second)];
  return memoize((text: string) => {
    const [had, has] = [old(splitGrant(model, text)), fresh(splitGrant(model, text))];
    return had.signature === has.signature ? [] : abilitiesOf(model, had).filter((probe) => !gives(model, has, probe));
  });
}
