import type { Impact } from '../core/answers';
import { isTeam, revokedBy, seatOf, type Change } from '../core/binding';
import { groupBy, memoize, memoizeLast } from '../core/collections';
import type { Definition } from '../core/snapshot';
import { compare } from '../core/text';
import { splitGrant } from '../models/grants';
import type { Evaluator } from './evaluator';
import { BY_DEFAULT, type Holding } from './holdings';
import { ask, probesFor, summarise, type Probe } from './probes';
import { powersIn } from './roles';
import { peopleIn, withMembers } from './state/teams';

/** The members who hold a role that gives something else now, also by including one that was edited. */
function holdersOfEditedRoles({ state: before }: Evaluator, { state: after }: Evaluator): string[] {
  const [old, fresh] = [powersIn(before.model, before.inventory.roles), powersIn(after.model, after.inventory.roles)];
  const edited = memoize(
    (text: string) => old(splitGrant(before.model, text)).signature !== fresh(splitGrant(before.model, text)).signature,
  );
  return [...after.byMember].filter(([, held]) => held.some(({ grant }) => edited(grant))).map(([member]) => member);
}

/** The holdings in `these` that `those` lack. The route does not matter, only what is held. */
function missingFrom(these: Holding[], those: Holding[]): Holding[] {
  if (these.length === 0 || those.length === 0) return these;
  const signatures = new Map<string, string>();
  for (const { binding, powers } of those) signatures.set(binding.grant, powers.signature);
  return these.filter(({ binding, powers }) => signatures.get(binding.grant) !== powers.signature);
}

/** What a plan does to people, by asking the evaluator before and after. */
export function assessImpact(before: Evaluator, after: Evaluator, changes: Change[], definitions: Definition[]) {
  const { model, inventory } = before.state;
  const editsRoles = definitions.some(({ kind }) => kind === 'Role');
  const touched = [...changes.map(({ member }) => member), ...(editsRoles ? holdersOfEditedRoles(before, after) : [])];
  const reached = new Set([...withMembers(before.state, touched), ...withMembers(after.state, touched)]);
  const people = [...reached].filter((member) => !isTeam(member) || inventory.unlistedTeams.has(member)).sort();

  const loses = new Set<string>();
  const impact: Impact[] = [];
  for (const member of people) {
    const [had, has] = [before.holdings.of(member).all, after.holdings.of(member).all];
    const arrived = missingFrom(has, had);
    const [gained, lost]: [Probe[], Probe[]] = [[], []];
    for (const probe of probesFor(after, missingFrom(had, has).concat(arrived), had.concat(has))) {
      const [could, may] = [ask(before, member, probe).allowed, ask(after, member, probe).allowed];
      if (could !== may) (may ? gained : lost).push(probe);
    }
    if (lost.length > 0) loses.add(member);
    const falls = has[0]?.binding.implied === BY_DEFAULT && had.length > 0 && had[0]!.binding.implied !== BY_DEFAULT;
    if (gained.length + lost.length === 0 && !falls) continue;
    impact.push({
      member,
      gained: summarise(after, gained),
      lost: summarise(after, lost),
      flags: arrived.some(({ grant }) => grant.name === '*') ? ['new-wildcard'] : undefined,
      note: falls ? `keeps ${model.defaultRole} access, the default role` : undefined,
    });
  }

  const byGrant = memoizeLast((member: string) =>
    groupBy(before.holdings.of(member).all, ({ binding }) => binding.grant),
  );

  /** The grant through which the access of a removed binding lives on, if all of it does. */
  function survivesThrough(change: Change): string | undefined {
    const revoked = revokedBy(change)!;
    const team = seatOf(revoked);
    const given = team ? before.holdings.of(team).all : (byGrant(change.member).get(revoked) ?? []);
    const probes = probesFor(before, given, given);
    const grants = new Set(given.map(({ binding }) => binding.grant));
    const routes = new Map<string, number>();
    for (const member of isTeam(change.member) ? peopleIn(before.state, change.member).sort() : [change.member]) {
      // One person who keeps it is enough to name the route, and the rest matter only if they lose something.
      if (routes.size > 0 && !loses.has(member)) continue;
      for (const probe of probes) {
        const old = ask(before, member, probe);
        if (!old.allowed || !old.via.some(({ binding }) => grants.has(binding.grant))) continue;
        const fresh = ask(after, member, probe);
        if (!fresh.allowed) return undefined;
        for (const { binding } of fresh.via) {
          const route = binding.implied ?? (binding.member === member ? binding.grant : binding.member);
          routes.set(route, (routes.get(route) ?? 0) + 1);
        }
      }
    }
    return [...routes].sort(([a, first], [b, second]) => second - first || compare(a, b))[0]?.[0];
  }

  return { impact, survivesThrough };
}
