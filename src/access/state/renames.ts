import type { Binding } from '../../core/binding';
import { reversed, wasIgnored, type Renames } from '../../repository/compile/renamed';
import type { System } from '../../repository/system';
import { makeState, type Inventory, type State } from './state';

/** All the renames that are known: of teams and resources, and of the accounts whose ID is written down. */
export function knownRenames({ accounts }: System, { renamed, ids }: Inventory): Renames {
  const byId = new Map([...ids].map(([member, id]) => [id, member]));
  const logins = accounts.pinned.map(({ member, id }) => [member, byId.get(id) ?? member] as const);
  return new Map([...renamed, ...logins.filter(([from, to]) => from !== to)]);
}

/** What `ignore` leaves alone under a name that has since changed is still left alone. */
export function withIgnoredRenamed(system: System, state: State): State {
  const { model, scope } = system;
  const former = scope?.ignoreRules.length ? reversed(knownRenames(system, state.inventory)) : undefined;
  if (!scope || !former?.size) return state;
  const lock = { locked: '"ignore" has it under an earlier name', how: 'correct or narrow that rule', ordinary: true };
  const isExposed = (binding: Binding) =>
    wasIgnored(model, scope, former, binding) && !binding.locked && !scope.excludes(binding.member, binding.grant);
  const spared = (held: Binding[]) => held.map((binding) => (isExposed(binding) ? { ...binding, ...lock } : binding));
  return makeState(
    model,
    state.inventory,
    new Map([...state.byMember].map(([member, held]) => [member, spared(held)])),
  );
}
