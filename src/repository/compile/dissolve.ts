import { isTeam, seatOf } from '../../core/binding';
import { groupBy, memoize } from '../../core/collections';
import type { Origin } from './desired';
import type { Statement } from './statements';
import { seatsOf, type Seat } from './teams';

/** For each member, the seat whose expiry ends their way in. It is absent where that way has no end. */
type Ways = Map<string, Seat | undefined>;

const endOf = (seat: Seat | undefined) => seat?.origin.expires ?? Infinity;

function keepLonger(ways: Ways, member: string, seat: Seat | undefined): void {
  if (ways.has(member) && endOf(ways.get(member)) >= endOf(seat)) return;
  // Setting it anew moves it to the end, so that a loop over the map comes to it again.
  ways.delete(member);
  ways.set(member, seat);
}

/** Everyone inside a member, at any depth. A chain of seats ends with its first expiry, and the longest chain counts. */
function waysInto(start: string, seats: Map<string, Seat[]>): Ways {
  const ways: Ways = new Map([[start, undefined]]);
  for (const [team, way] of ways)
    for (const seat of seats.get(team) ?? []) keepLonger(ways, seat.member, endOf(seat) < endOf(way) ? seat : way);
  return ways;
}

function limitedBy(seat: Seat | undefined, { grants, expired }: Statement): Omit<Statement, 'members'> {
  const limit = (origin: Origin) =>
    endOf(seat) < (origin.expires ?? Infinity)
      ? { ...origin, expires: seat!.origin.expires, until: seat!.origin.until }
      : origin;
  return {
    grants: grants.map(({ grant, origin }) => ({ grant, origin: limit(origin) })),
    expired: expired || Boolean(seat?.expired),
  };
}

/** For a backend without teams: each team of ours stands for its members, and seats are no bindings. */
export function dissolveTeams(statements: Statement[], external: Set<string>) {
  const seats = seatsOf(statements, () => true);
  const peopleOf = memoize((member: string) =>
    [...waysInto(member, seats)].filter(([inside]) => !isTeam(inside) || external.has(inside)),
  );
  const dissolved = statements.flatMap((statement): Statement[] => {
    const grants = statement.grants.filter(({ grant }) => !seatOf(grant));
    if (grants.length === 0) return [];
    const ways: Ways = new Map();
    for (const [person, seat] of statement.members.flatMap(peopleOf)) keepLonger(ways, person, seat);
    // Without members the statement stays, so that its patterns are still checked.
    const groups = ways.size > 0 ? [...groupBy(ways, ([, seat]) => endOf(seat)).values()] : [[]];
    return groups.map((alike) => ({
      members: alike.map(([person]) => person),
      ...limitedBy(alike[0]?.[1], { ...statement, grants }),
    }));
  });
  const peopleIn = (team: string) => peopleOf(team).flatMap(([person, seat]) => (seat?.expired ? [] : person));
  return { statements: dissolved, peopleIn };
}
