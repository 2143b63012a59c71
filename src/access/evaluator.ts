import type { Check } from '../core/answers';
import { isTeam, type Binding } from '../core/binding';
import { lazy, memoize } from '../core/collections';
import { splitGrant, splitResource } from '../models/grants';
import { reachFromNamespace } from '../models/kubernetes/resources';
import { hasScopes, loginOf } from '../models/model';
import { isOpen, resourceMatcher } from '../models/selectors';
import { baseOf, lineage } from './hierarchy';
import { holdingsIn, type Holding, type Holdings } from './holdings';
import { knowsMember } from './state/directory';
import { heldBy, isActive, isShutOut, mightAct, type State } from './state/state';
import { hiddenBecause, type Resources } from './visibility';

/** The text of a denial is made only when it is asked for: a plan makes a great many decisions and explains none. */
export type Decision =
  /** Each of `via` gives the permission, and `needs` are the roles without which a scope gives nothing. */
  { allowed: true; via: Holding[]; needs: Holding[] } | { allowed: false; check: Check; why: () => string };

export interface EvaluatorOptions {
  resources?: Resources;
  /** Counts only what surely holds now, to let someone in. Otherwise it counts all that might, to report on them. */
  strict?: boolean;
  /** Leaves out the bindings for which it is false. */
  within?: (binding: Binding) => boolean;
  /** True where grants may still be patterns, because they come from policies. */
  unexpanded?: boolean;
}

export type Evaluator = ReturnType<typeof createEvaluator>;

/** Whether an allow relies on any of the holdings that `picks` picks. */
export const restsOn = (decision: Decision, picks: (holding: Holding) => boolean): boolean =>
  decision.allowed && (decision.via.some(picks) || decision.needs.some(picks));

/** Whether a member has the grant that lets them in, and not only by acting as a team, which they can do only once in. */
export function getsIn({ state: { model, inventory }, decide }: Evaluator, member: string): boolean {
  if (!inventory.entrance) return true;
  const { role, resource } = splitGrant(model, inventory.entrance);
  const decision = decide(member, role, resource);
  return decision.allowed && decision.via.some(({ assumed }) => !assumed);
}

const NONE: Holding[] = [];
const deny = (check: Check, why: () => string): Decision => ({ allowed: false, check, why });

/** The one evaluator. All that differs between models is in their data. */
export function createEvaluator(state: State, options: EvaluatorOptions = {}) {
  const { resources = new Map() as Resources, strict, within, unexpanded } = options;
  const { model, inventory } = state;
  // A user's suspension stops them from signing in, and not others from using what that user holds.
  const counts = (binding: Binding, bySeat = false) =>
    (bySeat && !isTeam(binding.member)
      ? binding.state === undefined
      : (strict ? isActive : mightAct)(state, binding)) &&
    (!within || within(binding));
  const holdings = holdingsIn(state, counts, !strict);
  const scoped = hasScopes(model);
  const matcher = memoize((text: string) => resourceMatcher(model, text, inventory.labels));
  const reaches = model.actions?.kubernetes ? reachFromNamespace(inventory.apiResources) : undefined;

  const locate = memoize((resource: string) => {
    const levels = lineage(model, resource);
    const { type } = splitResource(resource);
    const listed = model.types.has(type) && !model.actions?.paths && !isOpen(model, resource);
    return {
      levels,
      unknown:
        listed &&
        inventory.resources !== undefined &&
        !inventory.resources.has(resource) &&
        !inventory.resources.has(baseOf(model, resource)),
      gated: scoped && levels.flat().some((name) => resources.get(name)?.gated),
      needs: (model.types.get(type)?.needs ?? []).map(({ permission, on }) => ({
        permission,
        resource: levels.find(([name]) => splitResource(name!).type === on)![0]!,
      })),
    };
  });

  function onLevel({ all, byResource }: Holdings, names: string[]): Holding[] {
    if (unexpanded && model.patterns === 'expand')
      return all.filter(({ grant }) => names.some(matcher(grant.resource)));
    let found = NONE;
    for (const name of names) {
      const here = byResource.get(name);
      if (here) found = found === NONE ? here : [...found, ...here];
    }
    return found;
  }

  /** The holdings that have a say on a resource. */
  function deciding(held: Holdings, permission: string, resource: string): Holding[] {
    if (resource === model.root && model.rootPermissions?.includes(permission)) return held.all;
    if (reaches?.(permission, resource) === false) return onLevel(held, [model.root]);
    let found = NONE;
    for (const names of locate(resource).levels) {
      const decided = model.nearestRoleDecides && found.some(({ powers }) => !powers.scope);
      const here = decided
        ? onLevel(held, names).filter(({ powers }) => powers.overrides || powers.scope)
        : onLevel(held, names);
      if (here.length > 0) found = found === NONE ? here : [...found, ...here];
    }
    return found;
  }

  function noRole(member: string, permission: string, resource: string, all: Holding[]): string {
    const considered = all.filter(({ binding }) => binding.grant !== loginOf(model));
    const waiting = heldBy(state, member).find((binding) => binding.state && !counts(binding));
    if (resource !== model.root && reaches?.(permission, resource) === false)
      return `${permission} is in no namespace, and no role that ${member} holds on ${model.root} gives it`;
    if (considered.length === 0)
      return `${member} holds no role that covers ${resource}${waiting ? ` (${waiting.grant} is ${waiting.state})` : ''}`;
    const names = considered.map(({ binding, powers }) =>
      powers.defined
        ? binding.grant
        : `${binding.grant} (not ${inventory.unread.includes('roles') ? 'read' : 'defined'})`,
    );
    const nearest = model.nearestRoleDecides ? '; the nearest role decides' : '';
    return `none of the roles that ${member} holds on ${resource} gives ${permission}: ${[...new Set(names)].sort().join(', ')}${nearest}`;
  }

  function decide(member: string, permission: string, resource: string): Decision {
    if (strict ? inventory.suspended.has(member) : isShutOut(state, member))
      return deny('member', () => `${member} is suspended`);
    if (!isTeam(member) && !knowsMember(inventory, member))
      return deny('member', () => `the backend does not know ${member}`);
    const { unknown, gated, needs } = locate(resource);
    if (unknown) return deny('resource', () => `the backend does not know ${resource}`);

    const held = holdings.of(member);
    const considered = deciding(held, permission, resource);
    const via =
      considered.length === 0
        ? NONE
        : considered.filter(({ powers }) => powers.allows(permission, resource) !== undefined);
    if (via.length === 0) return deny('role', () => noRole(member, permission, resource, considered));
    const byScope = scoped && !isTeam(member) && (gated || via.every(({ powers }) => powers.scope));
    const needed = byScope ? held.all.filter(({ powers }) => !powers.scope && powers.defined) : NONE;
    if (byScope && needed.length === 0) {
      return deny(
        'role',
        () => `${member} has a scope for it and no role on ${model.root}, without which scopes give nothing`,
      );
    }
    if (gated && !via.some(({ powers }) => powers.scope)) {
      return deny(
        'scope',
        () => `${resource} is gated, and ${member} is in no team that holds a scope for ${permission} on it`,
      );
    }
    const hidden = model.visibility && hiddenBecause(model, resources, member, permission, resource);
    if (hidden) return deny('visibility', () => hidden);
    for (const need of needs) {
      if (decide(member, need.permission, need.resource).allowed) continue;
      return deny(
        'prerequisite',
        () => `${permission} on ${resource} also needs ${need.permission} on ${need.resource}, which ${member} lacks`,
      );
    }
    return { allowed: true, via, needs: needed };
  }

  const owners = lazy(() => new Set([...resources.values()].map(({ owner }) => owner)));

  function likeness(member: string): string {
    if (isTeam(member) || inventory.suspended.has(member) || !knowsMember(inventory, member) || owners().has(member))
      return member;
    let key = String(heldBy(state, member).length);
    for (const { grant, inherit, assume, implied, locked } of holdings.own(member))
      key +=
        inherit === undefined && assume === undefined && !implied
          ? `\n${grant}`
          : `\n${JSON.stringify([grant, inherit, assume, implied, locked])}`;
    return key;
  }

  return {
    state,
    options,
    /** Equal for two members about whom every decision is the same. */
    likeness,
    resources,
    holdings,
    decide,
    /** The roles of a member that have a say on a permission there. */
    considered: (member: string, permission: string, resource: string) =>
      deciding(holdings.of(member), permission, resource),
    /** Whether a role can act differently on some of the resources under it. */
    conditional: Boolean(
      model.nearestRoleDecides ||
      model.rootPermissions ||
      model.visibility ||
      resources.size ||
      [...model.types.values()].some(({ needs }) => needs),
    ),
    /** The names under which a grant covers a resource, itself first. */
    covering: memoize((resource: string) => locate(resource).levels.flat()),
    /** Everyone whom a question about "anyone" is about: people, service users, and teams whose members are not known. */
    everyone(): string[] {
      const people = [...new Set([...state.byMember.keys(), ...(inventory.members ?? [])])].filter(
        (member) => !isTeam(member),
      );
      return [...people, ...inventory.unlistedTeams].sort();
    },
  };
}
