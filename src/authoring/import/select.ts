import { knowsMember, knowsResource, roleChecker } from '../../access/state/directory';
import { givesNothing } from '../../access/state/landed';
import type { State } from '../../access/state/state';
import { isTeam, kindOf, nameOf, readingsOf, seatOf, type Binding } from '../../core/binding';
import { memoize } from '../../core/collections';
import { isPattern } from '../../core/pattern';
import { hasRootGrant, roleOf, splitGrant } from '../../models/grants';
import { loginOf } from '../../models/model';
import { isProblem, spellGrant, spellMember } from '../../models/spelling';
import { ownership } from '../../plan/ownership';
import type { Ground } from './ground';

function memberFits({ model, inventory }: State, member: string): boolean {
  const spelt = spellMember(model, member);
  return !isProblem(spelt) && spelt.value === member && (isTeam(member) || knowsMember(inventory, member));
}

/** Tells whether a live binding can be written down as it is. */
function fitting(live: State): (binding: Binding) => boolean {
  const { model, inventory } = live;
  const roles = new Set(inventory.roles.map(({ name }) => name));
  const knowsRole = roleChecker(live);
  const isMember = memoize((member: string) => memberFits(live, member));
  const isGrant = memoize((grant: string) => {
    const spelt = spellGrant(model, grant, roles);
    const widens = model.patterns === 'expand' && isPattern(grant);
    const exists = knowsResource(inventory, splitGrant(model, grant)) && knowsRole(splitGrant(model, grant));
    return !isProblem(spelt) && spelt.value === grant && !widens && exists;
  });
  const holders = memoize((grant: string) => roleOf(model, splitGrant(model, grant), roles)?.heldBy);
  return ({ member, grant }) =>
    isMember(member) && isGrant(grant) && (holders(grant)?.includes(kindOf(member)) ?? true);
}

/** A seat can be written only beside a role in the organisation, so then even a locked one has to be stated. */
function roleForSeats({ system, desired }: Ground, held: Binding[], unstated: Binding[]): Binding[] {
  const { model, scope } = system;
  const member = unstated.find(({ grant }) => seatOf(grant))?.member;
  if (!model.teams.needMembership || member === undefined || isTeam(member)) return [];
  const stated = [...unstated.map(({ grant }) => grant), ...(desired.bindings.get(member)?.keys() ?? [])];
  if (hasRootGrant(model, stated)) return [];
  return held.filter(({ grant, locked }) => locked && hasRootGrant(model, [grant]) && !scope?.excludes(member, grant));
}

/** The live bindings that policies must state, for a plan to keep them: managed, not yet granted, and able to be written down. */
export function selectBindings(ground: Ground): Binding[] {
  const { live, system, desired, declared, strangers } = ground;
  const external = new Set([...declared.keys()].filter((team) => declared.get(team)));
  const whyLeftAlone = ownership(live, system.scope, external, []);
  const fits = fitting(live);
  // What is locked only while its resource is closed is stated too, or opening that again would revoke it all.
  const closed = new Map(live.inventory.unwritable.map(({ resource, reason }) => [resource, reason]));
  const isManaged = ({ locked, ...binding }: Binding) =>
    (locked === undefined || (!binding.ordinary && locked === closed.get(nameOf(binding.grant)))) &&
    !whyLeftAlone(binding);
  return [...live.byMember].flatMap(([member, held]) => {
    if (strangers.has(member)) return [];
    const granted = desired.bindings.get(member);
    // What has expired is left out, or it would become permanent. A leaver's is kept for now, to be reported.
    const lapsed = desired.gone.has(member) ? undefined : desired.lapsed.get(member);
    const isGranted = (binding: Binding) =>
      binding.masked?.inherited ||
      readingsOf(binding).some((candidate) => granted?.has(candidate) || lapsed?.has(candidate));
    // A policy that stated a seat which gives nothing would have it repaired.
    const unstated = held.filter(
      (binding) => isManaged(binding) && !isGranted(binding) && !givesNothing(binding) && fits(binding),
    );
    unstated.push(...roleForSeats(ground, held, unstated).filter(fits));
    // Any grant keeps a login, and one that is written down would outlast them all.
    return unstated.length > 1 && !desired.gone.has(member)
      ? unstated.filter(({ grant }) => grant !== loginOf(live.model))
      : unstated;
  });
}

/** Rules are about bindings, so a team is ours if a seat in it would be, and it is not itself ignored. */
function isOurs({ system: { scope } }: Ground, team: string): boolean {
  const [itself, anyone] = [team, 'user:'].map((member) => scope?.excludes(member, `member:${team}`));
  return itself === undefined || (itself !== 'ignored' && anyone === undefined);
}

/** The live teams that deserve a Team even if no new binding names them: the empty ones, and any that a policy misses. */
export function selectTeams(ground: Ground): string[] {
  const { live, desired, declared, builtinTeams } = ground;
  const listed = live.model.teams.expand ? [] : [...(live.inventory.teams ?? [])];
  return [
    ...listed.filter((team) => !builtinTeams.has(team) && isOurs(ground, team)),
    ...[...desired.external].filter((team) => live.byMember.has(team)),
  ].filter((team) => !declared.has(team) && memberFits(live, team));
}
