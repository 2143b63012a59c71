import { isTeam, seatOf, type Binding } from '../core/binding';
import { append, groupBy, memoize, memoizeLast } from '../core/collections';
import { glob, isPattern } from '../core/pattern';
import { splitGrant, type Grant } from '../models/grants';
import { powersIn, type Powers } from './roles';
import { heldBy, isActive, type State } from './state/state';

/** A binding, or something that the backend or the model implies. */
export interface Held extends Binding {
  implied?: string;
}

/** A role that reaches a member, directly or through teams. */
export interface Holding {
  binding: Held;
  grant: Grant;
  powers: Powers;
  /** The last step on the way from the member to whoever holds the binding. */
  route?: Route;
}

export interface Route {
  seat: Held;
  before?: Route;
}

export interface Holdings {
  all: Holding[];
  byResource: Map<string, Holding[]>;
}

export const BY_DEFAULT = 'the default role of a member with no other';

/** Whose access a binding passes on. A backend may also imply that one user acts as another. */
function linkOf({ grant, implied, inherit }: Held): string | undefined {
  if (inherit === false) return undefined;
  return seatOf(grant) ?? (implied && grant.startsWith('member:user:') ? grant.slice('member:'.length) : undefined);
}

/** What each member holds. `belongs` says who is in the organisation, for models with a default role. */
export function holdingsIn(state: State, belongs: (member: string) => boolean) {
  const { model, inventory } = state;
  const powersOf = powersIn(model, inventory.roles);
  function hold(binding: Held, route?: Route): Holding {
    const grant = splitGrant(model, binding.grant);
    return { binding, grant, powers: powersOf(grant), route };
  }
  const named = groupBy(inventory.implied, ({ member = '*' }) => (isPattern(member) ? '*' : member));
  const patterned = (named.get('*') ?? []).map((entry) => ({ entry, matches: glob(entry.member ?? '*') }));

  function own(member: string): Held[] {
    const held: Held[] = heldBy(state, member).filter((binding) => isActive(state, binding));
    if (inventory.implied.length === 0) return held;
    const entries = [
      ...(named.get(member) ?? []),
      ...patterned.filter(({ matches }) => matches(member)).map(({ entry }) => entry),
    ];
    const applying = entries.filter(
      ({ holding }) => holding === undefined || held.some(({ grant }) => grant === holding),
    );
    return [...held, ...applying.map(({ grant, reason }) => ({ member, grant, implied: reason }))];
  }
  const ownOfTeam = memoize(own);

  /** The seat of a team that holds nothing else. Long chains of these are crossed once, not once for each person. */
  const onlySeat = (team: string) =>
    ownOfTeam(team).length === 1 && linkOf(ownOfTeam(team)[0]!) ? ownOfTeam(team)[0] : undefined;
  const ends = new Map<string, string>();
  function endOfChain(team: string): string {
    const crossed = new Set<string>();
    let at = team;
    for (let seat; !ends.has(at) && !crossed.has(at) && (seat = onlySeat(at)); at = linkOf(seat)!) crossed.add(at);
    at = ends.get(at) ?? at;
    for (const step of crossed) ends.set(step, at);
    return at;
  }

  function of(member: string): Holdings {
    const all: Holding[] = [];
    const routes = new Map<string, Route | undefined>([[member, undefined]]);
    for (const [holder, route] of routes) {
      for (const binding of route ? ownOfTeam(holder) : own(holder)) {
        const link = linkOf(binding);
        if (link) {
          if (!routes.has(endOfChain(link))) routes.set(endOfChain(link), { seat: binding, before: route });
          continue;
        }
        const holding = hold(binding, route);
        if (holding.grant.type !== 'team' && (!route || holding.powers.inherited !== false)) all.push(holding);
      }
    }
    if (all.length === 0 && model.defaultRole && !isTeam(member) && belongs(member)) {
      all.push(hold({ member, grant: `${model.defaultRole}:${model.root}`, implied: BY_DEFAULT }));
    }
    const byResource = new Map<string, Holding[]>();
    for (const holding of all) append(byResource, holding.grant.resource, holding);
    return { all, byResource };
  }

  /** The seats from the member to the holder. In a very long chain the middle ones are left out. */
  function seatsTo({ route }: Holding): Held[] {
    const seats: Held[] = [];
    for (let step = route; step; step = step.before) {
      const chain = [step.seat];
      for (let next; chain.length < 16 && (next = onlySeat(linkOf(chain.at(-1)!)!));) chain.push(next);
      seats.unshift(...chain);
    }
    return seats;
  }

  const teamsTo = (holding: Holding): string[] =>
    holding.route ? [...new Set([...seatsTo(holding).map((seat) => linkOf(seat)!), holding.binding.member])] : [];

  return { of: memoizeLast(of), seatsTo, teamsTo };
}
