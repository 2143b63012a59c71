import { isTeam, seatOf, userSeatOf, type Binding } from '../core/binding';
import { groupBy, memoize, memoizeLast } from '../core/collections';
import { glob, isPattern } from '../core/pattern';
import { splitGrant, type Grant } from '../models/grants';
import { loginOf, type Model } from '../models/model';
import { powersIn, type Powers } from './roles';
import { heldBy, type Inventory, type State } from './state/state';
import { isAssumable, withTeams } from './state/teams';

/** A binding, or something that the backend or the model implies. */
export interface Held extends Binding {
  implied?: string;
  /** The grant that implies it. */
  holding?: string;
}

/** A role that reaches a member, directly or through teams. */
export interface Holding {
  binding: Held;
  grant: Grant;
  powers: Powers;
  /** The last step on the way from the member to whoever holds the binding. */
  route?: Route;
  /** True where the member has to act as the holder to use it. */
  assumed?: boolean;
}

export interface Route {
  seat: Held;
  before?: Route;
}

export interface Holdings {
  all: Holding[];
  byResource: Map<string, Holding[]>;
}

/** The way to each holder from one member, whose own entry is empty. */
type Routes = Map<string, Route | undefined>;

export const BY_DEFAULT = 'the default role of a member with no other';

/** Whom a binding seats its holder in. On some backends that can be a user. */
function targetOf(model: Model, { grant, implied }: Held): string | undefined {
  return seatOf(grant) ?? (implied || model.teams.assume ? userSeatOf(grant) : undefined);
}

/** The bindings of one member that `count`, and what the backend implies for them. */
function ownBindings(state: State, counts: (binding: Binding) => boolean): (member: string) => Held[] {
  const { implied } = state.inventory;
  const named = groupBy(implied, ({ member = '*' }) => (isPattern(member) ? '*' : member));
  const patterned = (named.get('*') ?? []).map((entry) => ({ entry, matches: glob(entry.member ?? '*') }));
  return (member) => {
    const held = heldBy(state, member).filter(counts);
    if (implied.length === 0) return held;
    const entries = [
      ...(named.get(member) ?? []),
      ...patterned.filter(({ entry, matches }) => matches(member) && entry.except !== member).map(({ entry }) => entry),
    ];
    const applying = entries.filter(
      ({ holding }) => holding === undefined || held.some(({ grant }) => grant === holding),
    );
    return [...held, ...applying.map(({ grant, reason, holding }) => ({ member, grant, implied: reason, holding }))];
  };
}

type GrantReader = (text: string) => Pick<Holding, 'grant' | 'powers'>;
const readers = new WeakMap<Inventory, GrantReader>();

/** The states of one plan mostly share their inventory, and then each grant is read once for all of them. */
function grantReader({ model, inventory }: State): GrantReader {
  if (!readers.has(inventory)) {
    const powersOf = powersIn(model, inventory.roles);
    const read = (text: string) => {
      const grant = splitGrant(model, text);
      return { grant, powers: powersOf(grant) };
    };
    readers.set(inventory, memoize(read));
  }
  return readers.get(inventory)!;
}

/** Not `groupBy`: V8 learns that its lists live long, and would then keep these for every member until a full collection. */
function byResource(all: Holding[]): Map<string, Holding[]> {
  const groups = new Map<string, Holding[]>();
  for (const holding of all) {
    const group = groups.get(holding.grant.resource);
    if (group) group.push(holding);
    else groups.set(holding.grant.resource, [holding]);
  }
  return groups;
}

/** What each member holds, by the bindings that `count`. With `assuming`, also by acting as one of their teams. */
export function holdingsIn(state: State, counts: (binding: Binding, bySeat: boolean) => boolean, assuming = true) {
  const { model, inventory } = state;
  const [parse, login] = [grantReader(state), loginOf(model)];
  function hold(binding: Held, route?: Route, assumed?: boolean): Holding {
    const { grant, powers } = parse(binding.grant);
    return { binding, grant, powers, route, assumed };
  }
  const own = ownBindings(state, (binding) => counts(binding, false));
  // Acting as a user is not signing in as them.
  const ownOfTeam = memoize(ownBindings(state, (binding) => binding.grant !== login && counts(binding, true)));
  const inherits = (seat: Held) => (seat.inherit === false ? undefined : targetOf(model, seat));
  const assumes = (seat: Held) => (!seat.implied && isAssumable(model, seat) ? targetOf(model, seat) : undefined);

  /** The seat of a team that holds nothing else. Long chains of these are crossed once, not once for each person. */
  const onlySeat = (team: string) =>
    ownOfTeam(team).length === 1 && inherits(ownOfTeam(team)[0]!) ? ownOfTeam(team)[0] : undefined;
  const ends = new Map<string, string>();
  function endOfChain(seat: Held): string | undefined {
    let at = inherits(seat);
    if (at === undefined) return undefined;
    const crossed = new Set<string>();
    for (let next; !ends.has(at) && !crossed.has(at) && (next = onlySeat(at)); at = inherits(next)!) crossed.add(at);
    at = ends.get(at) ?? at;
    for (const step of crossed) ends.set(step, at);
    return at;
  }

  /** Adds all that can be reached from the routes, by the seats that `follow` gives a target for. */
  function extend(routes: Routes, theirs: Held[], follow: (seat: Held) => string | undefined): Routes {
    for (const [holder, before] of routes) {
      for (const seat of before ? ownOfTeam(holder) : theirs) {
        const target = follow(seat);
        if (target !== undefined && !routes.has(target)) routes.set(target, { seat, before });
      }
    }
    return routes;
  }

  /** Without a directory, only someone who holds something is known to be in the organisation. */
  const belongs = (member: string) =>
    heldBy(state, member).length > 0
      ? heldBy(state, member).some((binding) => counts(binding, false))
      : inventory.members !== undefined;

  function of(name: string): Holdings {
    const member = inventory.aliases.get(name) ?? name;
    const theirs = own(member);
    const start = (): Routes => new Map([[member, undefined]]);
    const inherited = extend(start(), theirs, endOfChain);
    const assumable = assuming && model.teams.assume ? extend(start(), theirs, assumes) : undefined;
    const routes = assumable ? extend(new Map([...assumable, ...inherited]), theirs, endOfChain) : inherited;

    const all: Holding[] = [];
    for (const [holder, route] of routes) {
      for (const binding of route ? ownOfTeam(holder) : theirs) {
        const holding = hold(binding, route, !inherited.has(holder));
        if (targetOf(model, binding) !== undefined || holding.grant.type === 'team') continue;
        if (!route || holding.powers.inherited !== false) all.push(holding);
        else if (assumable?.has(holder)) all.push(hold(binding, assumable.get(holder), true));
      }
    }
    if (all.length === 0 && model.defaultRole && !isTeam(member) && belongs(member))
      all.push(hold({ member, grant: `${model.defaultRole}:${model.root}`, implied: BY_DEFAULT }));
    return { all, byResource: byResource(all) };
  }

  /** The seats from the member to the holder. In a very long chain the middle ones are left out. */
  function seatsTo({ route }: Holding): Held[] {
    const seats: Held[] = [];
    for (let step = route; step; step = step.before) {
      const chain = [step.seat];
      for (let next; chain.length < 16 && (next = onlySeat(targetOf(model, chain.at(-1)!)!));) chain.push(next);
      seats.unshift(...chain);
    }
    return seats;
  }

  const teamsTo = (holding: Holding): string[] =>
    holding.route
      ? [...new Set([...seatsTo(holding).map((seat) => targetOf(model, seat)!), holding.binding.member])]
      : [];

  return { of: memoizeLast(of), own, hold, seatsTo, teamsTo };
}

/** The holdings in `these` that `those` lack. The route does not matter, only what is held. */
export function missingFrom(these: Holding[], those: Holding[]): Holding[] {
  if (these.length === 0 || those.length === 0) return these;
  const signatures = new Map<string, string>();
  for (const { binding, powers } of those) signatures.set(binding.grant, powers.signature);
  return these.filter(({ binding, powers }) => signatures.get(binding.grant) !== powers.signature);
}

/** Tells which holdings, of the binding's member or of anyone inside it, come by way of that binding. */
export function comesThrough(state: State, { member, grant }: Binding): (holding: Holding) => boolean {
  const team = seatOf(grant);
  const teams = team === undefined ? undefined : withTeams(state, [team]);
  return ({ binding }) => {
    if (binding.member !== member) return teams?.has(binding.member) ?? false;
    if (binding.implied === BY_DEFAULT) return state.inventory.members === undefined;
    return (binding.implied ? binding.holding : binding.grant) === grant;
  };
}
