import { isTeam, kindOf, seatOf, TEAM, type Change } from '../core/binding';
import type { Model, ModelRole } from './model';

export interface Grant {
  role: string;
  type: string;
  name?: string;
  /** `type:name`, or the root type. */
  resource: string;
}

/** Splits `role:type[:name]`. Where roles come from the backend they may hold colons, so it reads from the right. */
export function splitGrant(model: Model, text: string): Grant {
  let cut = text.indexOf(':');
  if (model.liveRoles && !seatOf(text)) {
    const last = text.lastIndexOf(':');
    const before = last > 0 ? text.lastIndexOf(':', last - 1) : -1;
    const named = model.types.has(text.slice(before + 1, last).toLowerCase());
    cut = before > 0 && (named || text.slice(last + 1).toLowerCase() !== model.root.toLowerCase()) ? before : last;
  }
  if (cut === -1) return { role: text, type: '', name: undefined, resource: '' };
  const resource = text.slice(cut + 1);
  const { type, name } = splitResource(resource);
  return { role: text.slice(0, cut), type, name, resource };
}

export function splitResource(resource: string): { type: string; name?: string } {
  const colon = resource.indexOf(':');
  return colon === -1
    ? { type: resource, name: undefined }
    : { type: resource.slice(0, colon), name: resource.slice(colon + 1) };
}

export const namingOf = (model: Model, type: string) => (type === 'team' ? model.memberKinds : model.types).get(type);

/** The member, or pattern of members, that a backend's other name for them stands for. */
export function withoutAlias({ memberKinds }: Model, member: string): string {
  for (const [kind, { alias }] of memberKinds) {
    const rest = alias && member.startsWith(alias) && member.slice(alias.length);
    if (rest && /^([^:/]+:[^:/]+|[^:/]*\*)$/.test(rest)) return `${kind}:${rest.replace(':', '/')}`;
  }
  return member;
}

/** The one spelling of a member, for kinds whose backend ignores case or has two names for them. */
export function foldMember(model: Model, member: string): string {
  const kind = kindOf(member);
  if (model.memberKinds.get(kind)?.foldCase) return member.toLowerCase();
  return member.includes(':', kind.length + 1) ? withoutAlias(model, member) : member;
}

export function foldResource(model: Model, resource: string): string {
  const { type, name } = splitResource(resource);
  return name !== undefined && namingOf(model, type)?.foldCase ? `${type}:${name.toLowerCase()}` : resource;
}

export function foldGrant(model: Model, grant: string): string {
  const { role, resource } = splitGrant(model, grant);
  const folded = foldResource(model, resource);
  return folded === resource ? grant : `${role}:${folded}`;
}

const SEATS = new Map<string, ModelRole>([
  ['member', { rank: 0 }],
  ['maintainer', { rank: 1, heldBy: ['user'] }],
]);

export const seatRoles = (model: Model): string[] => (model.teams.maintainers ? [...SEATS.keys()] : ['member']);

/** The rules for granting a role, if the model knows it. `custom` holds the names of roles defined outside the model. */
export function roleOf(
  model: Model,
  grant: Pick<Grant, 'role' | 'type'>,
  custom: { has(name: string): boolean },
): ModelRole | undefined {
  if (grant.type === 'team') return seatRoles(model).includes(grant.role) ? SEATS.get(grant.role) : undefined;
  const builtIn = model.roles.get(grant.role);
  const barsTeams = grant.type === model.root && model.teams.rootRoles === false;
  if (builtIn)
    return barsTeams
      ? { heldBy: [...model.memberKinds.keys()].filter((kind) => kind !== 'team'), ...builtIn }
      : builtIn;
  return model.liveRoles || custom.has(grant.role) ? (model.customRoles ?? {}) : undefined;
}

/** Whether a model has any slots: places where a member holds one role at a time. */
export const hasSlots = (model: Model): boolean =>
  Boolean(model.oneRolePerResource || model.teams.maintainers || model.teams.oneParent);

/** The slot of a team's seat in another, where it can have only one. */
export const PARENT = 'parent';

/** The resource on which this grant excludes the member's other roles, if it does. */
export function slotOf(model: Model, member: string, grant: string): string | undefined {
  if (!hasSlots(model)) return undefined;
  const { role, resource } = splitGrant(model, grant);
  if (resource.startsWith(TEAM) && isTeam(member) && model.teams.oneParent) return PARENT;
  if (resource.startsWith(TEAM)) return model.teams.maintainers ? resource : undefined;
  if (!model.oneRolePerResource || model.memberKinds.get(kindOf(member))?.manyRoles) return undefined;
  return (model.roles.get(role) ?? model.customRoles)?.additive ? undefined : resource;
}

export function rankOf(model: Model, grant: string): number | undefined {
  const { role, type } = splitGrant(model, grant);
  return (type === 'team' ? SEATS : model.roles).get(role)?.rank;
}

/** Whether swapping one role for another surely takes nothing away. Between unranked roles it may. */
export function raises(model: Model, from: string, to: string): boolean {
  if (model.admin.includes(to)) return true;
  return !model.admin.includes(from) && (rankOf(model, to) ?? -Infinity) > (rankOf(model, from) ?? Infinity);
}

/** Whether swapping one role for another surely gives nothing new. */
export const surelyLower = (model: Model, from: string, to: string): boolean =>
  raises(model, to, from) && (rankOf(model, to) !== undefined || model.roles.has(splitGrant(model, to).role));

export const hasRootGrant = (model: Model, grants: Iterable<string> = []): boolean =>
  [...grants].some((grant) => splitGrant(model, grant).type === model.root);

/** Whether a change takes anything away. */
export const takesAway = (model: Model, { action, grant, from }: Change): boolean =>
  action === 'remove' || (from !== undefined && !raises(model, from, grant));
