import { bindingKey, nameOf, type Binding } from '../../core/binding';
import { groupBy } from '../../core/collections';
import { slotOf, splitGrant } from '../../models/grants';
import type { Model } from '../../models/model';
import type { BindingSet, Desired, Origin } from './desired';
import type { Scope } from '../config/scope';

/** From one name of a member, team or resource to its other. */
export type Renames = ReadonlyMap<string, string>;

export const reversed = (renames: Renames): Renames => new Map([...renames].map(([from, to]) => [to, from]));

/** A binding with its member and its resource under their other names. */
export function underNames(model: Model, renames: Renames, { member, grant }: Binding): Binding {
  const { role, resource } = splitGrant(model, grant);
  const other = renames.get(resource);
  return { member: renames.get(member) ?? member, grant: other === undefined ? grant : `${role}:${other}` };
}

/** Whether `ignore` would leave a binding alone if its member, its resource or both had their `former` names. */
export function wasIgnored(model: Model, scope: Scope, former: Renames, binding: Binding): boolean {
  if (!former.has(binding.member) && !former.has(nameOf(binding.grant))) return false;
  const old = underNames(model, former, binding);
  return [old, { ...old, member: binding.member }, { ...old, grant: binding.grant }].some(
    ({ member, grant }) => scope.excludes(member, grant) === 'ignored',
  );
}

interface Stated extends Binding {
  origins: Origin[];
}

/** Those of some bindings that a rename touches, under their new names. */
function renamedIn(model: Model, bindings: BindingSet, renames: Renames): Stated[] {
  return [...bindings].flatMap(([member, grants]) =>
    [...grants]
      .filter(([grant]) => renames.has(member) || renames.has(nameOf(grant)))
      .map(([grant, origins]) => ({ ...underNames(model, renames, { member, grant }), origins })),
  );
}

function withAdded(bindings: BindingSet, more: Stated[]): BindingSet {
  const all = new Map(bindings);
  for (const [member, theirs] of groupBy(more, (binding) => binding.member))
    all.set(
      member,
      new Map([...theirs.map(({ grant, origins }) => [grant, origins] as const), ...(all.get(member) ?? [])]),
    );
  return all;
}

/**
 * What has expired has expired under any name, unless another policy still grants it. Its revoke cannot wait, so a role
 * that is to take its place is wanted under the new name too.
 */
export function withLapsedRenamed(
  model: Model,
  desired: Desired,
  renames: Renames,
  live: ReadonlyMap<string, Binding[]>,
): Desired {
  if (renames.size === 0) return desired;
  const wanted = renamedIn(model, desired.bindings, renames);
  const stillGranted = new Set(wanted.map(bindingKey));
  const ended = renamedIn(model, desired.lapsed, renames).filter((binding) => !stillGranted.has(bindingKey(binding)));
  const isHeld = ({ member, grant }: Binding) => live.get(member)?.some((held) => held.grant === grant);
  const placeOf = ({ member, grant }: Binding) => `${member} ${slotOf(model, member, grant) ?? grant}`;
  const isFilled = (binding: Binding) =>
    [...(desired.bindings.get(binding.member)?.keys() ?? [])].some(
      (grant) => placeOf({ ...binding, grant }) === placeOf(binding),
    );
  const vacated = new Set(ended.filter(isHeld).map(placeOf));
  const successors = wanted.filter((binding) => vacated.has(placeOf(binding)) && !isFilled(binding));
  return { ...desired, bindings: withAdded(desired.bindings, successors), lapsed: withAdded(desired.lapsed, ended) };
}
