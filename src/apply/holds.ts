import { heldBy, type State } from '../access/state/state';
import { withTeams } from '../access/state/teams';
import { revokedBy, seatOf, TEAM } from '../core/binding';
import { ensure } from '../core/collections';
import { splitGrant, takesAway } from '../models/grants';
import type { PlannedChange } from '../plan/plan';
import type { Transition } from '../plan/transition';
import { isDefinition, type Step } from './steps';

export interface Holds {
  /** Notes that a step did not happen, either by a fault or because it was `held`. */
  missed: (step: Step, held: boolean) => void;
  /** Why a change must not be made, given what did not happen before it. */
  reasonFor: (change: PlannedChange) => string | undefined;
}

/** What relies on what. `after` is the state that the whole plan would give. */
export function trackHolds({ before, after }: Transition): Holds {
  const { model } = after;
  const { needMembership } = model.teams;
  /** Roles and teams that were not defined. */
  const undefinedNames = new Set<string>();
  /** A grant that someone did not get, and who. A renamed user is such a pair: the new name fails, so the old stays. */
  const ungranted = new Map<string, string>();
  /** For each member, the resources on which a replacement did not arrive. */
  const unreplaced = new Map<string, Set<string>>();
  /** Members who keep something for now, which leaving the organisation would take all the same. */
  const keeping = new Set<string>();

  /** The resources that a grant is about: its own, and for a seat, those of all that the team holds. */
  function reachOf(state: State, grant: string): string[] {
    const team = seatOf(grant);
    const carried = [...withTeams(state, team ? [team] : [])].flatMap((holder) =>
      heldBy(state, holder).map((binding) => binding.grant),
    );
    return [grant, ...carried].map((text) => splitGrant(model, text).resource);
  }

  return {
    missed(step, held) {
      if (isDefinition(step)) return void undefinedNames.add(step.kind === 'Team' ? TEAM + step.name : step.name);
      if (takesAway(model, step)) return void (held && keeping.add(step.member));
      ungranted.set(step.grant, step.member);
      // What the plan already knew to be impossible must hold up as little offboarding as it can.
      if (step.blocked) return;
      const resources = ensure(unreplaced, step.member, () => new Set<string>());
      for (const resource of reachOf(after, step.grant)) resources.add(resource);
    },
    reasonFor(change) {
      const { action, member, grant } = change;
      const { role, resource } = splitGrant(model, grant);
      if (action !== 'remove') {
        const missing = [member, resource, role].find((name) => undefinedNames.has(name));
        if (missing) return `${missing} was not defined`;
      }
      if (action === 'add') {
        const outsider = needMembership && ungranted.size > 0 && unreplaced.get(member)?.has(model.root);
        return outsider && resource !== model.root ? `${member} was not given a role on ${model.root}` : undefined;
      }
      if (!takesAway(model, change)) return undefined;
      const leaves = needMembership && action === 'remove' && resource === model.root;
      if (leaves && keeping.has(member)) return 'leaving would take with it a binding that is held back';
      const revoked = revokedBy(change)!;
      if (ungranted.has(revoked)) return `${revoked} was not granted to ${ungranted.get(revoked)}`;
      if (unreplaced.size === 0) return undefined;
      const routes = [...withTeams(after, [member])].flatMap((holder) => unreplaced.get(holder) ?? []);
      const exposed = reachOf(before, revoked).find((name) => routes.some((resources) => resources.has(name)));
      return exposed && `what was to replace it on ${exposed} was not granted`;
    },
  };
}
