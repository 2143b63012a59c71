import { knowsMember, knowsResource } from '../../access/state/directory';
import type { State } from '../../access/state/state';
import { isTeam, kindOf, readingsOf, type Binding } from '../../core/binding';
import { memoize } from '../../core/collections';
import { isPattern } from '../../core/pattern';
import { roleOf, splitGrant } from '../../models/grants';
import { isProblem, spellGrant, spellMember } from '../../models/spelling';
import { ownership } from '../../plan/ownership';
import type { Scope } from '../../repository/config/scope';
import type { Existing } from './documents';

/** The live bindings that policies must state, for a plan to keep them: managed, not yet granted, and able to be written down. */
export function selectBindings(live: State, scope: Scope | undefined, existing: Existing): Binding[] {
  const { model, inventory } = live;
  const whyLeftAlone = ownership(live, scope, existing.desired.external, []);
  const roles = new Set(inventory.roles.map(({ name }) => name));
  const memberFits = memoize((member: string) => {
    const spelt = spellMember(model, member);
    return !isProblem(spelt) && spelt.value === member && (isTeam(member) || knowsMember(inventory, member));
  });
  const grantFits = memoize((grant: string) => {
    const spelt = spellGrant(model, grant, roles);
    const widens = model.patterns === 'expand' && isPattern(grant);
    return !isProblem(spelt) && spelt.value === grant && !widens && knowsResource(inventory, splitGrant(model, grant));
  });
  const holders = memoize((grant: string) => roleOf(model, splitGrant(model, grant), roles)?.heldBy);
  const fits = ({ member, grant }: Binding) =>
    memberFits(member) && grantFits(grant) && (holders(grant)?.includes(kindOf(member)) ?? true);
  return [...live.byMember].flatMap(([member, held]) => {
    const granted = existing.desired.bindings.get(member);
    // What has expired is left out, or it would become permanent.
    const lapsed = existing.desired.lapsed.get(member);
    const isGranted = (binding: Binding) =>
      binding.masked?.inherited ||
      readingsOf(binding).some((candidate) => granted?.has(candidate) || lapsed?.has(candidate));
    return held.filter((binding) => !whyLeftAlone(binding) && !isGranted(binding) && fits(binding));
  });
}
