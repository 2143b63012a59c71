import type { View } from '../access/duties';
import type { Held } from '../access/holdings';
import { inCharge } from '../access/in-charge';
import { adminsOf } from '../access/state/admins';
import { teamBehind, waysOf, type Way } from '../access/ways';
import { readingsOf, seatOf } from '../core/binding';
import { isPattern } from '../core/pattern';
import type { SourceLine } from '../core/source';
import { compare } from '../core/text';
import { spellMoment } from '../core/time';
import { splitGrant } from '../models/grants';
import type { Ownership } from '../plan/ownership';
import { sourcesOf, type BindingSet } from '../repository/compile/desired';
import { personOf } from '../repository/people/accounts';

/** One way in which one member holds one role. */
export interface Row {
  member: string;
  person?: string;
  role: string;
  resource: string;
  /** The teams, or the rule of the backend, through which it comes. */
  through: string[];
  /** The team that a policy names, where the backend knows only its people. */
  team?: string;
  sources: SourceLine[];
  /** Whether this row makes the member an admin of the system. */
  admin: boolean;
  /** Whether it makes them an admin of its own resource, below the root. */
  resourceAdmin?: true;
  wildcard: boolean;
  /** When this route ends. */
  expires?: string;
  state?: string;
  /** Why rbac would not change it. */
  leftAlone?: ReturnType<Ownership>;
  /** Of a live binding that apply would revoke, or that an expired policy gave. A leaver's are listed apart. */
  finding?: 'expired' | 'not granted';
  /** With --since: when the policies granted it. */
  added?: string;
}

export const isSeat = ({ role, resource }: Row): boolean => seatOf(`${role}:${resource}`) !== undefined;

const keyOf = ({ member, grant, implied, object }: Held) => [member, grant, implied, object].join('\n');

function findingOn({ system: { desired } }: View, binding: Held, whyLeftAlone: Ownership): Row['finding'] {
  const isIn = (set?: BindingSet) => readingsOf(binding).some((grant) => set?.get(binding.member)?.has(grant));
  if (desired.gone.has(binding.member)) return undefined;
  if (binding.implied || binding.ordinary || binding.masked?.inherited || isIn(desired.bindings)) return undefined;
  return isIn(desired.lapsed) ? 'expired' : whyLeftAlone(binding) ? undefined : 'not granted';
}

/** Everyone's rows, and the row of each binding that reaches a member. */
export function rowsOf(view: View, whyLeftAlone?: Ownership) {
  const { state } = view.evaluator;
  const [admins, isInCharge] = [adminsOf(state), inCharge(state.model)];

  function rowOf(member: string, way: Way): Row {
    const { binding, holding, teams, seats, origins, end } = way;
    const { role, resource } = splitGrant(state.model, binding.grant);
    return {
      member,
      person: personOf(view.system.accounts, member),
      role,
      resource,
      through: binding.implied ? [...teams, binding.implied] : teams,
      team: teams.length > 0 ? undefined : teamBehind(view, member, way),
      sources: sourcesOf(origins),
      admin: admins.has(member) && !binding.state && state.model.admin.includes(binding.grant),
      resourceAdmin: (holding && resource !== state.model.root && isInCharge(holding)) || undefined,
      wildcard: isPattern(resource),
      expires: end === Infinity ? undefined : spellMoment(end),
      state: state.inventory.suspended.has(member)
        ? 'suspended'
        : [binding, ...seats].find((step) => step.state)?.state,
      leftAlone: binding.implied ? undefined : whyLeftAlone?.(binding),
      finding: whyLeftAlone && [binding, ...seats].map((step) => findingOn(view, step, whyLeftAlone)).find(Boolean),
    };
  }

  const byBinding = new Map<string, Map<string, Row>>();
  const rows = view.evaluator.everyone().flatMap((member) => {
    const own = waysOf(view, member).map((way) => [keyOf(way.binding), rowOf(member, way)] as const);
    byBinding.set(member, new Map(own));
    return own
      .map(([, row]) => row)
      .sort(
        (a, b) =>
          compare(a.resource, b.resource) || compare(a.role, b.role) || compare(a.through.join(), b.through.join()),
      );
  });
  return { rows, rowFor: (member: string, binding: Held): Row => byBinding.get(member)!.get(keyOf(binding))! };
}
