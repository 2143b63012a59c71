import { abilitiesOf, gives } from '../access/compare-roles';
import type { View } from '../access/duties';
import { inCharge } from '../access/in-charge';
import type { Powers } from '../access/roles';
import { teamBehind, waysOf } from '../access/ways';
import { isTeam } from '../core/binding';
import { groupBy, memoize, sortedUnique } from '../core/collections';
import { splitGrant } from '../models/grants';
import type { Model } from '../models/model';
import type { Person } from '../repository/people/person';

/** That a member holds a grant, by however many ways. */
export interface Tenure {
  system: string;
  model: Model;
  member: string;
  person?: Person;
  grant: string;
  /** The team through which it comes, unless it is also held directly. */
  via?: string;
  policies: string[];
  /** When its last way ends, which may be never. */
  end: number;
  /** What its role gives. A seat has none. */
  powers?: Powers;
}

export const tenureKey = ({ system, member, grant }: Tenure): string => `${system}\n${member}\n${grant}`;

/** All that a member holds, by grant, as a report would list it. */
export function tenuresOf(view: View, member: string): Map<string, Tenure> {
  const { name: system, model, accounts } = view.system;
  const { byMember, inventory } = view.evaluator.state;
  const isListed = isTeam(member) ? inventory.unlistedTeams.has(member) : byMember.has(member);
  const tenures = new Map<string, Tenure>();
  for (const [grant, ways] of groupBy(isListed ? waysOf(view, member) : [], ({ binding }) => binding.grant)) {
    const teams = ways.map((way) => teamBehind(view, member, way));
    tenures.set(grant, {
      system,
      model,
      member,
      person: accounts.holders.get(member),
      grant,
      via: teams.includes(undefined) ? undefined : teams.sort()[0],
      policies: sortedUnique(ways.flatMap(({ origins }) => origins.map(({ policy }) => policy))),
      end: ways.reduce((last, { end }) => Math.max(last, end), 0),
      powers: ways[0]!.holding?.powers,
    });
  }
  return tenures;
}

function onlyIn({ model, powers }: Tenure, other: Tenure): string[] {
  const lacked = abilitiesOf(model, powers!).filter((probe) => !gives(other.model, other.powers!, probe));
  return sortedUnique(
    lacked.map(({ permission, resource }) => (resource === model.root ? permission : `${permission} on ${resource}`)),
  );
}

/** What an edit of the role gave and took, if anything. Nothing is known of a role that only the backend defines. */
export function editBetween(before: Tenure, after: Tenure): { gained: string[]; lost: string[] } | undefined {
  const [old, fresh] = [before.powers, after.powers];
  if (!old?.defined || !fresh?.defined || old.signature === fresh.signature) return undefined;
  const [gained, lost] = [onlyIn(after, before), onlyIn(before, after)];
  return gained.length + lost.length > 0 ? { gained, lost } : undefined;
}

/** Tells whether a tenure makes an admin: of the system, or of the resource that it is on. */
export function adminTest(): (tenure: Tenure) => boolean {
  const inChargeIn = memoize(inCharge);
  return ({ model, grant, powers }) =>
    model.admin.includes(grant) ||
    (powers !== undefined && inChargeIn(model)({ grant: splitGrant(model, grant), powers }));
}
