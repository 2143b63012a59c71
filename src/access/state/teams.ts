import { isTeam, seatOf, type Binding } from '../../core/binding';
import { reach } from '../../core/collections';
import type { Model } from '../../models/model';
import { isNominal } from './landed';
import { heldBy, isActive, makeState, mightAct, type State } from './state';

/** Whether a seat surely gives its holder what the team holds. */
export const passesOn = (state: State, seat: Binding): boolean => isActive(state, seat) && seat.inherit !== false;

/** Whether a seat lets its holder act as the team. */
export const isAssumable = ({ teams }: Model, seat: Binding): boolean =>
  teams.assume === true && seat.assume !== false && !isNominal(seat);

const mightPassOn = (state: State, seat: Binding): boolean =>
  mightAct(state, seat) && (seat.inherit !== false || isAssumable(state.model, seat));

/** The given members, and everyone inside those that are teams, at any depth. */
export function withMembers(
  state: State,
  members: Iterable<string>,
  counts = (seat: Binding) => mightPassOn(state, seat),
): Set<string> {
  const seatsIn = (member: string) =>
    isTeam(member) || state.model.teams.assume ? state.index().seats.get(member) : undefined;
  return reach(members, (member) =>
    seatsIn(member)
      ?.filter(counts)
      .map((seat) => seat.member),
  );
}

/** The given members, and every team that they are in, at any depth. */
export const withTeams = (state: State, members: Iterable<string>): Set<string> =>
  reach(members, (member) =>
    heldBy(state, member).flatMap((binding) => (mightPassOn(state, binding) && seatOf(binding.grant)) || []),
  );

/** A team whose members cannot be listed stands for them. */
export const standsForPeople = ({ inventory }: State, member: string): boolean =>
  !isTeam(member) || inventory.unlistedTeams.has(member);

/** The people among these members, and inside them. */
export const peopleIn = (state: State, members: Iterable<string>): string[] =>
  [...withMembers(state, members)].filter((member) => standsForPeople(state, member));

/** A state in which a member is also in these teams, as their credential says. */
export function withSeats(
  { model, inventory, byMember }: State,
  member: string,
  teams: string[],
  reason: string,
): State {
  const seats = teams.map((team) => ({ member, grant: `member:${team}`, reason }));
  return makeState(model, { ...inventory, implied: [...inventory.implied, ...seats] }, byMember);
}
