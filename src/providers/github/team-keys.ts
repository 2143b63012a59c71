import { isTeam, nameOf, seatOf, TEAM } from '../../core/binding';
import { append } from '../../core/collections';
import { teamSlug } from '../../core/text';
import type { ProviderContext } from '../provider';
import { user } from './names';
import type { TeamNode } from './organization';

/** What the policies call a team. */
export type KeyOf = (team: Pick<TeamNode, 'slug' | 'name'>) => string;

type Wanted = ReturnType<ProviderContext['wanted']>;

/** A team goes by its slug. GitHub turns the dots of a name into hyphens there, so policies may keep the dots instead. */
export function teamKeys(wanted: Wanted): KeyOf {
  const dotted = [...wanted.keys()].filter((member) => isTeam(member) && member.includes('.'));
  const bySlug = new Map(dotted.map((team) => [teamSlug(nameOf(team)), team]));
  return ({ slug, name }) => {
    const own = TEAM + slug.toLowerCase();
    return [own, TEAM + name.toLowerCase()].find((key) => wanted.has(key)) ?? bySlug.get(slug.toLowerCase()) ?? own;
  };
}

/** Tells whether a team is declared with just the users that it has, so that a plan has no seat in it to change. */
export function seatedAsWanted(wanted: Wanted, keyOf: KeyOf): (team: TeamNode) => boolean {
  const seated = new Map<string, string[]>();
  for (const [member, grants] of wanted)
    for (const team of isTeam(member) ? [] : new Set([...grants].flatMap((grant) => seatOf(grant) ?? [])))
      append(seated, team, member);
  return (team) => {
    const live = team.members.map(({ node }) => user(node.login));
    return wanted.has(keyOf(team)) && String(live.sort()) === String(seated.get(keyOf(team))?.sort() ?? []);
  };
}
