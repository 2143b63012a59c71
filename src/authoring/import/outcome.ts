import { heldBy } from '../../access/state/state';
import { isAdopted, type Change } from '../../core/binding';
import { lazy, memoize, sortedUnique } from '../../core/collections';
import { bearsOn, warning, type Diagnostic } from '../../core/diagnostic';
import { glob, isPattern } from '../../core/pattern';
import type { Definition } from '../../core/snapshot';
import { count, some } from '../../core/text';
import { meantByDefault } from '../../models/bundles';
import { isCovered } from '../../models/covers';
import { planDefinitions } from '../../plan/definitions';
import { differences } from '../../plan/steps';
import { identify } from '../../repository/identify';
import type { Repository } from '../../repository/load';
import type { System } from '../../repository/system';
import { systemIn } from '../unwritten';
import type { Destination } from './destination';
import type { Ground } from './ground';
import { passedOver } from './objects';

function stepsLeft(changes: Change[], definitions: Definition[], { desired, system }: Ground): Diagnostic[] {
  // Each leaver has a warning of their own.
  if (definitions.length === 0 && changes.every(({ member }) => desired.gone.has(member))) return [];
  const steps = [
    ...changes.map(({ action, member, grant }) => `${action} ${member} ${grant}`),
    ...definitions.map(({ action, kind, name }) => `${action} ${kind} ${name}`),
  ];
  const setsDefaults = changes.some(({ action, grant }) => action === 'add' && meantByDefault(system.model, grant));
  const hint = setsDefaults
    ? 'SCHEMA.* and the bundles set default privileges; write SCHEMA.** where none are meant'
    : 'an existing policy asks for more or has expired, or a live binding cannot be written as a policy; "ignore" keeps one';
  return [
    warning(
      'ImportIncomplete',
      `the next plan will have ${count(steps.length, 'change')}: ${some(steps, 3)}`,
      undefined,
      hint,
    ),
  ];
}

/** Default privileges give something on each later object, which a plan revokes unless a pattern grants it. */
function unkeptDefaults({ model, desired, scope }: System, { live }: Ground): Diagnostic[] {
  const meantBy = memoize((grant: string) => meantByDefault(model, grant));
  const unkept = [...live.byMember].flatMap(([member, held]) => {
    const patterns = lazy(() => [...(desired.bindings.get(member)?.keys() ?? [])].filter(isPattern).map(glob));
    const isKept = (meant: string) =>
      !isCovered(model, meant) ||
      scope?.excludes(member, meant) ||
      patterns().some((matches) => matches(meant.replace(/:\*$/, ':*.*')));
    if (desired.gone.has(member) || live.inventory.builtinAdmins.has(member)) return [];
    const given = [
      ...held.map(({ grant, ordinary }) => (ordinary ? undefined : meantBy(grant))),
      ...(live.inventory.beyondModel.get(member) ?? []).map(({ gives }) => gives),
    ];
    return given.flatMap((meant) => (meant === undefined || isKept(meant) ? [] : `${meant} for ${member}`));
  });
  if (unkept.length === 0) return [];
  const message = `default privileges will give ${some(sortedUnique(unkept), 3)} on later objects, and a plan will revoke that, since no pattern grants it`;
  return [warning('ImportIncomplete', message, undefined, 'grant that pattern, or revoke the default privileges')];
}

function unreadFiles(paths: string[], { folder, reads, shared }: Destination, { system }: Ground): Diagnostic[] {
  const key = !system.named ? '"policies"' : shared ? 'the shared "policies"' : `the "policies" of ${system.name}`;
  const unread = reads ? paths.filter((path) => !reads(path)) : [folder];
  if (unread.length === 0) return [];
  const message = `${some(unread)} ${unread.length > 1 ? 'are' : 'is'} not among the configured policies`;
  const hint = reads ? `rename each, or change ${key} to take it in` : `name it under ${key} to use these files`;
  return [warning('ImportIncomplete', message, undefined, hint)];
}

/** Plans the repository as the import leaves it, and says why that plan is not empty. */
export function checkOutcome(
  result: Repository,
  paths: string[],
  ground: Ground,
): { ignored: number; warnings: Diagnostic[] } {
  const { live, amiss, destination } = ground;
  const { system } = identify(systemIn(result, ground.system), live.inventory.ids);
  const { changes, leftAlone } = differences(system, live, { prune: true }, []);
  const { definitions } = planDefinitions(system.documents, live, { prune: true }, []);
  // Adopted bindings move to our own objects, which changes nobody's access.
  const isMove = ({ action, member, grant }: Change) =>
    action === 'add' && heldBy(live, member).some((held) => held.grant === grant && isAdopted(held));
  const undeclared = result.diagnostics.filter((found) => found.code === 'UndeclaredTeam' && bearsOn(found, system));
  const inTheWay = [...amiss, ...undeclared].map((found): Diagnostic => ({ ...found, severity: 'warning' }));
  return {
    ignored: leftAlone.length,
    warnings: [
      ...inTheWay,
      ...stepsLeft(
        changes.filter((change) => !isMove(change)),
        definitions,
        ground,
      ),
      ...passedOver(ground),
      ...unkeptDefaults(system, ground),
      ...unreadFiles(paths, destination, ground),
    ],
  };
}
