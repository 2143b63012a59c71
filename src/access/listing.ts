import { seatOf, type Binding } from '../core/binding';
import { reach } from '../core/collections';
import { positionOf, type Place, type SourceLine } from '../core/source';
import { compare } from '../core/text';
import { splitGrant } from '../models/grants';
import { memberPlace, type Origin } from '../repository/compile/desired';
import type { System } from '../repository/system';
import type { Evaluator } from './evaluator';
import { holdsText } from './explain';
import type { Held } from './holdings';
import { heldBy, type State } from './state/state';

/** A line that grants something, and the line that names who gets it. */
interface NamingLine extends SourceLine {
  memberFile: string;
  memberLine: number;
}

/** A binding of the member who was asked about, or of one of their teams. */
export interface ListedBinding extends Pick<Held, 'member' | 'grant' | 'state' | 'locked' | 'implied' | 'object'> {
  message: string;
  teams: string[];
  seat?: true;
  sources: NamingLine[];
}

interface Found {
  binding: Held;
  teams: string[];
  /** Its own, or that of a seat on the way to it. */
  state?: Binding['state'];
}

/** In a longer chain of teams the middle ones are left out. */
const LONGEST_CHAIN = 16;

export const keyOf = ({ member, grant, object }: Pick<Binding, 'member' | 'grant' | 'object'>): string =>
  `${member}\n${grant}\n${object}`;

/** What the state holds for a member and their teams, also where it gives no access now. */
function stored(state: State, member: string): Found[] {
  const { model, inventory } = state;
  const staysWithTeam = ({ grant }: Binding) => model.roles.get(splitGrant(model, grant).role)?.inherited === false;
  const routes = new Map<string, Omit<Found, 'binding'>>([[member, { teams: [] }]]);
  const found: Found[] = [];
  // The second pass crosses the seats that wait, so a team that is reached both ways is not marked as waiting.
  for (const waiting of [false, true]) {
    for (const [holder, route] of routes) {
      for (const binding of heldBy(state, holder)) {
        const mark = inventory.suspended.has(holder) ? 'suspended' : (binding.state ?? route.state);
        if ((mark !== undefined) !== waiting || (holder !== member && staysWithTeam(binding))) continue;
        found.push({ binding, teams: route.teams, state: mark });
        const team = binding.inherit === false ? undefined : seatOf(binding.grant);
        if (team && !routes.has(team))
          routes.set(team, { teams: [...route.teams.slice(0, LONGEST_CHAIN - 1), team], state: mark });
      }
    }
  }
  return found;
}

/** Where a team only stands for its people, a member may get a binding from a policy that names only their Team. */
function namingPlace({ documents, desired }: System, origin: Origin, member: string): Place {
  const direct = memberPlace(origin, member);
  if (direct !== origin.at || !desired.rosters) return direct;
  const inside = (name: string) => {
    const team = documents.rosters.get(name) ?? documents.teams.get(name);
    return team ? [...team.maintainers, ...team.members] : [];
  };
  const teams = reach(
    origin.members.map(({ value }) => value),
    (team) => inside(team).map(({ value }) => value),
  );
  return [...teams].flatMap(inside).find(({ value }) => value === member) ?? direct;
}

function namingLines(system: System, { member, grant }: Binding): NamingLine[] {
  const lines = (system.desired.bindings.get(member)?.get(grant) ?? []).map((origin) => {
    const [{ file, line }, named] = [positionOf(origin.at), positionOf(namingPlace(system, origin, member))];
    return { policy: origin.policy, file, line, memberFile: named.file, memberLine: named.line };
  });
  return lines.sort((a, b) => compare(a.policy, b.policy) || a.line - b.line);
}

function describe(system: System, asked: string, { binding, teams, state }: Found): ListedBinding {
  const { member, grant, locked, implied, object } = binding;
  const sources = namingLines(system, binding);
  const cited = sources.map(({ policy, memberFile, memberLine }) => ({ policy, file: memberFile, line: memberLine }));
  const seat = seatOf(grant) !== undefined || undefined;
  return {
    message: holdsText(asked, teams, binding, cited),
    member,
    grant,
    object,
    teams,
    seat,
    state,
    locked,
    implied,
    sources,
  };
}

/** Every binding that concerns a member: their own, their teams', and what the backend or the model implies. */
export function bindingsOf(evaluator: Evaluator, member: string, system: System): ListedBinding[] {
  const { holdings, state } = evaluator;
  const found = new Map<string, Found>();
  const effective = holdings
    .of(member)
    .all.map((holding) => ({ binding: holding.binding, teams: holdings.teamsTo(holding) }));
  for (const entry of [...stored(state, member), ...effective])
    if (!found.has(keyOf(entry.binding))) found.set(keyOf(entry.binding), entry);
  return [...found.values()]
    .map((entry) => describe(system, member, entry))
    .sort((a, b) => compare(a.message, b.message));
}
