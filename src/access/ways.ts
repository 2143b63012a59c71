import { isTeam, seatOf, type Binding } from '../core/binding';
import { memoize } from '../core/collections';
import { entryFor, type Desired, type Origin } from '../repository/compile/desired';
import type { Entry } from '../repository/documents/documents';
import type { View } from './duties';
import type { Held, Holding } from './holdings';
import { heldBy, mightAct } from './state/state';

/** One way in which a member holds one grant. */
export interface Way {
  binding: Held;
  /** Absent for a seat, and for what gives nothing now. */
  holding?: Holding;
  /** From the member to the holder of the binding. */
  teams: string[];
  seats: Binding[];
  origins: Origin[];
  /** When it ends, which may be never. */
  end: number;
}

/** A member's access with teams expanded, their own seats, and what is pending or suspended. */
export function waysOf({ evaluator: { state, holdings }, system }: View, member: string): Way[] {
  const originsOf = ({ member, grant }: Binding) => system.desired.bindings.get(member)?.get(grant) ?? [];
  const endOf = (binding: Binding) =>
    originsOf(binding).reduce((last, { expires = Infinity }) => Math.max(last, expires), 0) || Infinity;
  function way(binding: Held, holding?: Holding): Way {
    const [teams, seats] = holding ? [holdings.teamsTo(holding), holdings.seatsTo(holding)] : [[], []];
    const end = seats.reduce((first, seat) => Math.min(first, endOf(seat)), endOf(binding));
    return { binding, holding, teams, seats, origins: originsOf(binding), end };
  }
  return [
    ...holdings.of(member).all.map((holding) => way(holding.binding, holding)),
    ...heldBy(state, member)
      .filter((binding) => seatOf(binding.grant) || !mightAct(state, binding))
      .map((binding) => way(binding)),
  ];
}

type Rosters = NonNullable<Desired['rosters']>;

/** Every member of a policy asks the same two things, so each is worked out once. */
const indexRosters = (rosters: Rosters) => ({
  among: memoize((members: Entry[]) =>
    members.map(({ value }) => value).filter((name) => isTeam(name) && rosters.has(name)),
  ),
  peopleIn: memoize((team: string) => new Set(rosters.get(team)!())),
});
const indexes = new WeakMap<Rosters, ReturnType<typeof indexRosters>>();

/** The team that a way comes through. One that only stands for its people counts, though the backend never sees it. */
export function teamBehind({ system: { desired } }: View, member: string, { teams, origins }: Way): string | undefined {
  const { rosters } = desired;
  if (teams.length > 0 || !rosters) return teams.at(-1);
  if (origins.some((origin) => entryFor(origin, member))) return undefined;
  if (!indexes.has(rosters)) indexes.set(rosters, indexRosters(rosters));
  const { among, peopleIn } = indexes.get(rosters)!;
  const candidates = origins.flatMap(({ members }) => among(members));
  return candidates.find((team) => candidates.length === 1 || peopleIn(team).has(member));
}
