import { grantedBy, isAdopted, isCarried, readingsOf, revokedBy, type Binding } from '../../core/binding';
import { groupBy, memoize } from '../../core/collections';
import type { Step } from '../../core/step';
import { sameRole } from '../../models/roles';
import { heldBy, type State } from './state';

/** A locked seat that passes nothing on exists only so that its holder can manage the team. It is not the seat that a policy means. */
export const isNominal = ({ locked, inherit }: Binding): boolean => locked !== undefined && inherit === false;

/**
 * A seat that neither passes anything on nor lets its holder act as the team. A policy that wants the seat wants it
 * repaired. One that lets its holder seat others was made so on purpose.
 */
export const givesNothing = (binding: Binding): boolean =>
  isNominal(binding) || (binding.inherit === false && binding.assume === false && !binding.grantable);

/**
 * Tells whether a state shows a step as made. A masked binding fits a step and its absence alike. That is enough for a
 * write which the backend has `accepted`, and is no evidence for one that it has not. A locked twin of a revoked binding
 * may stay only if it was there `before`, when the plan was made.
 */
export function landedIn(state: State, before: State, { accepted }: { accepted: boolean }): (step: Step) => boolean {
  const grantsOf = memoize((member: string) => {
    const held = heldBy(state, member).filter((binding) => !isNominal(binding));
    const telling = held.filter(
      (binding) => !givesNothing(binding) && !binding.foreign && (accepted || !binding.masked?.inherited),
    );
    return {
      exact: groupBy(held, ({ grant }) => grant),
      shown: new Set(telling.flatMap(readingsOf)),
    };
  });
  return (step) => {
    if ('kind' in step) {
      if (step.kind === 'Team') return state.inventory.teams?.has(`team:${step.name}`) ?? true;
      return state.inventory.roles.some((role) => role.name === step.name && sameRole(role, step.spec, state.model));
    }
    const { exact, shown } = grantsOf(step.member);
    // Until its holder has left, what is to be granted again still shows as it was.
    if (step.follows !== undefined && step.action !== 'remove' && !accepted && exact.has(step.follows)) return false;
    const [granted, revoked] = [grantedBy(step), revokedBy(step)];
    const hadTwin = () =>
      heldBy(before, step.member).some(({ grant, locked }) => grant === revoked && locked !== undefined);
    const excused = ({ locked, masked }: Binding) =>
      (locked !== undefined && !isCarried(step) && hadTwin()) ||
      (accepted && (masked?.inherited || masked?.hides.includes(granted ?? '')));
    return (
      (granted === undefined || (shown.has(granted) && !exact.get(granted)?.some(isAdopted))) &&
      (revoked === undefined || (exact.get(revoked) ?? []).every(excused))
    );
  };
}
