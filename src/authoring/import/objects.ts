import { roleChecker } from '../../access/state/directory';
import { kindOf, type Binding } from '../../core/binding';
import { sortedUnique } from '../../core/collections';
import { warning, type Diagnostic } from '../../core/diagnostic';
import { count } from '../../core/text';
import { splitGrant } from '../../models/grants';
import { pathNameIn } from '../../models/kubernetes/objects';
import { handMadeServiceAdmins } from '../../plan/service-admins';
import type { Ground } from './ground';

const objectsOf = (bindings: Binding[]) => sortedUnique(bindings.flatMap(({ object }) => object ?? []));

/** The hand-made objects that hold people or groups, as a list to paste. */
function adoptable({ live: { model, inventory } }: Ground, all: Binding[]): Diagnostic[] {
  const isHandMade = ({ member, foreign, locked, ordinary }: Binding) =>
    foreign &&
    locked !== undefined &&
    !ordinary &&
    !inventory.builtinAdmins.has(member) &&
    !model.memberKinds.get(kindOf(member))?.service;
  const names = objectsOf(all.filter(isHandMade)).map(pathNameIn);
  if (names.length === 0) return [];
  const hint = `to take them over, add this to the provider and import again: adopt: ${JSON.stringify(names).replaceAll('","', '", "')}`;
  return [
    warning(
      'ImportIncomplete',
      `${count(names.length, 'hand-made binding object is', 'hand-made binding objects are')} left alone`,
      undefined,
      hint,
    ),
  ];
}

function withoutRole({ live, system }: Ground, all: Binding[]): Diagnostic[] {
  const knowsRole = roleChecker(live);
  const isDangling = ({ grant, locked }: Binding) =>
    locked === undefined &&
    !knowsRole(splitGrant(live.model, grant)) &&
    !system.documents.roles.has(splitGrant(live.model, grant).role);
  const hint = 'the next apply removes it; to keep it, create the role and import again';
  return objectsOf(all.filter(isDangling)).map((object) =>
    warning('ImportIncomplete', `${object} is not imported, since its role does not exist`, undefined, hint),
  );
}

/** Where bindings live in objects: those that an import passes over, and how to take each in. */
export function passedOver(ground: Ground): Diagnostic[] {
  const all = ground.live.inventory.instance === undefined ? [] : [...ground.live.byMember.values()].flat();
  return [...adoptable(ground, all), ...handMadeServiceAdmins(ground.system, ground.live), ...withoutRole(ground, all)];
}
