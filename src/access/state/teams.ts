import { isTeam, seatOf, type Binding } from '../../core/binding';
import { reach } from '../../core/collections';
import { heldBy, isActive, type State } from './state';

/** Whether a seat gives its holder what the team holds. */
export const passesOn = (state: State, seat: Binding): boolean => isActive(state, seat) && seat.inherit !== false;

/** The given members, and everyone inside those that are teams, at any depth. */
export const withMembers = (
  state: State,
  members: Iterable<string>,
  counts = (seat: Binding) => passesOn(state, seat),
) =>
  reach(members, (member) =>
    isTeam(member)
      ? state
          .index()
          .seats.get(member)
          ?.filter(counts)
          .map((seat) => seat.member)
      : undefined,
  );

/** The given members, and every team that they are in, at any depth. */
export const withTeams = (state: State, members: Iterable<string>): Set<string> =>
  reach(members, (member) =>
    heldBy(state, member).flatMap((binding) => (passesOn(state, binding) && seatOf(binding.grant)) || []),
  );

export const peopleIn = (state: State, team: string): string[] =>
  [...withMembers(state, [team])].filter((member) => !isTeam(member));
