import { seatOf } from '../../core/binding';
import { fail, type Diagnostic } from '../../core/diagnostic';
import { LIMITS } from '../../core/limits';
import { number } from '../../core/text';
import { hasSlots } from '../../models/grants';
import { checkCovers, expandBundles, withOnlyResources } from './bundles';
import { checkHolders, checkScope, warnOfExpiry, warnOfRedundancy } from './checks';
import { goneBy, grantsToNobody, withDepartures } from './departures';
import type { BindingSet, Desired, Origin } from './desired';
import { dissolveTeams } from './dissolve';
import { loginsForUsers } from './logins';
import { expandPatterns, type LiveResources } from './patterns';
import { reversed, wasIgnored, type Renames } from './renamed';
import { requireMembership, resolveSlots } from './slots';
import { statementsOf, type Compilable, type Statement } from './statements';
import { checkTeams } from './teams';

function checkSize(statements: Statement[]): void {
  let total = 0;
  for (const { members, grants } of statements) {
    if ((total += members.length * grants.length) <= LIMITS.bindings) continue;
    const message = `the policies expand to more than the limit of ${number(LIMITS.bindings)} bindings`;
    fail(
      'LimitExceeded',
      message,
      grants[0]!.origin.at,
      'grant to a team, or on a wildcard, instead of to each member on each resource',
    );
  }
}

type Grants = Map<string, Origin[]>;

/** One role for many members is common, and those who get nothing else can share one map, which nothing edits later. */
function soleGrant({ grants: [line, other], expired }: Statement): Grants | undefined {
  return line && !other && !expired && !line.origin.expanded && !seatOf(line.grant)
    ? new Map([[line.grant, [line.origin]]])
    : undefined;
}

type PassesOver = (member: string, grant: string) => boolean;

/** Tells which bindings a pattern leaves out. A rename does not bring in what was ignored. */
function outOfScope({ model, scope }: Compilable, renamed: Renames = new Map()): PassesOver {
  if (!scope) return () => false;
  const former = reversed(renamed);
  return (member, grant) =>
    scope.excludes(member, grant) !== undefined ||
    (former.size > 0 && wasIgnored(model, scope, former, { member, grant }));
}

function multiply(statements: Statement[], passesOver: PassesOver): BindingSet {
  const bindings: BindingSet = new Map();
  const common = new Set<Grants>();
  for (const statement of statements) {
    // Most bindings have one origin, and share one list that holds it.
    const lines = statement.grants.map(({ grant, origin }) => ({ grant, origin, alone: [origin] }));
    const sole = statement.members.length > 1 ? soleGrant(statement) : undefined;
    if (sole) common.add(sole);
    for (const member of statement.members) {
      let grants = bindings.get(member);
      if (!grants && sole) {
        bindings.set(member, sole);
        continue;
      }
      if (!grants || common.has(grants)) bindings.set(member, (grants = new Map(grants)));
      for (const { grant, origin, alone } of lines) {
        if (origin.expanded && passesOver(member, grant)) continue;
        const known = grants.get(grant);
        if (!known) grants.set(grant, alone);
        else if (known.at(-1) === origin) continue;
        else if (known.length === 1) grants.set(grant, [known[0]!, origin]);
        else known.push(origin);
      }
    }
  }
  return bindings;
}

/**
 * One binding for each member × grant, each with the lines that grant it. Patterns expand against the live `resources`,
 * and without those stay as they are written.
 */
export function compile(system: Compilable, diagnostics: Diagnostic[], resources?: LiveResources): Desired {
  const { model, documents, now, scope } = system;
  let statements = expandBundles(statementsOf(documents, now), model);
  checkCovers(statements, model, diagnostics);
  checkSize(statements);
  warnOfExpiry(documents, now, diagnostics);
  const external = checkTeams(documents, statements, model, system.configFile !== undefined, diagnostics);
  const gone = goneBy(system.accounts, now);
  const standIns = [...documents.rosters.keys(), ...(model.teams.expand ? documents.teams.keys() : [])].filter(
    (team) => !external.has(team),
  );
  const dissolves = (team: string) => (model.teams.expand ? !external.has(team) : documents.rosters.has(team));
  const dissolved =
    model.teams.expand || standIns.length > 0
      ? dissolveTeams(statements, documents.rosters, external, dissolves)
      : undefined;
  const isPresent = (member: string) => !gone.has(member) && !system.accounts.people.has(member);
  const rosters =
    dissolved && new Map(standIns.map((team) => [team, () => dissolved.peopleIn(team).filter(isPresent)]));
  statements = loginsForUsers(dissolved?.statements ?? statements, model, external, diagnostics);
  const unplaced = grantsToNobody(statements, system.accounts);
  statements = withDepartures(statements, system, diagnostics);
  checkHolders(statements, model, diagnostics);
  statements = resources
    ? expandPatterns(statements, model, resources, diagnostics)
    : withOnlyResources(statements, model);
  checkSize(statements);
  if (scope) checkScope(statements, model, scope, diagnostics);

  const passesOver = outOfScope(system, resources?.renamed);
  const bindings = multiply(
    statements.filter(({ expired }) => !expired),
    passesOver,
  );
  const lapsed = multiply(
    statements.filter(({ expired }) => expired),
    passesOver,
  );
  warnOfRedundancy(statements, bindings, model, diagnostics);
  const outranked = hasSlots(model) ? resolveSlots(bindings, model, diagnostics) : undefined;
  if (model.teams.needMembership) requireMembership(bindings, lapsed, system, diagnostics);

  let size = 0;
  for (const grants of bindings.values()) size += grants.size;
  return { bindings, size, lapsed, gone, unplaced, outranked, external, rosters };
}
