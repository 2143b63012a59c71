import type { View } from '../access/duties';
import { heldBy } from '../access/state/state';
import { powerIn } from '../access/strength';
import { isTeam } from '../core/binding';
import { sortedUnique } from '../core/collections';
import type { Diagnostic } from '../core/diagnostic';
import { some } from '../core/text';
import type { Log } from '../history/log';
import { resourceMatcher } from '../models/selectors';
import { ownership, type Ownership } from '../plan/ownership';
import type { LeftAloneReason } from '../plan/plan';
import { isUser, type Finding } from '../plan/verify/finding';
import { leaverFindings } from '../plan/verify/verify-system';
import { namedMembers } from '../repository/documents/documents';
import type { People } from '../repository/people/person';
import { logOfSystem, storiesOf, type Stories } from './changes';
import { holdersOf, reachOf, resourcesIn, type Reach } from './reach';
import { isSeat, rowsOf, type Row } from './rows';
import { summarise, type ResourceSummary } from './tally';

/** The review of one system. */
export interface SystemReview {
  /** In a repository with `systems`. */
  name?: string;
  model: string;
  root: string;
  /** True where any path is a resource. */
  paths?: boolean;
  source: string;
  /** When the provider was read, if it was. */
  readAt?: string;
  rows: Row[];
  reach: Reach[];
  resources: ResourceSummary[];
  /** What those who have left still hold. */
  leavers: Pick<Finding, 'person' | 'member' | 'grant' | 'message' | 'how'>[];
  /** The accounts that hold something and whom no person, policy or team accounts for. */
  nobodys: string[];
  /** How many live bindings rbac would not change, by reason. */
  leftAlone: Partial<Record<LeftAloneReason, number>>;
  /** What was not read, or is not known. */
  notes: string[];
  /** How much each role allows, from 0 to 1. */
  power: Map<string, number>;
  /** With --since. */
  stories?: Stories;
}

/** What a review was made from. */
export interface Provenance {
  generated: string;
  /** The moment at which expiry was judged. */
  asOf: string;
  /** With --now: the day on which it was really made. */
  madeOn?: string;
  commit?: string;
  /** The files that were read, and are not as that commit has them. */
  uncommitted: string[];
  filters: string[];
}

export interface Review extends Provenance {
  isLive: boolean;
  systems: SystemReview[];
  unread: { system: string; reason: string }[];
  people: People;
  /** With --since. */
  changes?: Log;
}

export interface ReviewOptions {
  source: string;
  readAt?: string;
  isLive: boolean;
  doubts: Diagnostic[];
  /** Only what gives access there. */
  resource?: string;
  changes?: Log;
}

function notesOn({ evaluator: { state }, system }: View, rows: Row[], { isLive, doubts }: ReviewOptions): string[] {
  const members = new Set(rows.map(({ member }) => member));
  const unlisted = [...state.inventory.unlistedTeams].filter((team) => members.has(team)).sort();
  return [
    ...[...doubts, ...system.doubts].map(({ message }) => message),
    unlisted.length > 0
      ? `the members of ${some(unlisted)} cannot be listed, so each of those teams counts as one`
      : [],
    state.inventory.unread.includes('roles')
      ? "the rules of the backend's roles were not read, so every role counts as access"
      : [],
    !isLive && system.scope
      ? '"manage" or "ignore" in the configuration leaves some access to others, and that is not shown'
      : [],
  ].flat();
}

function countLeftAlone({ evaluator }: View, whyLeftAlone: Ownership | undefined): SystemReview['leftAlone'] {
  const counts: SystemReview['leftAlone'] = {};
  for (const binding of whyLeftAlone ? [...evaluator.state.byMember.values()].flat() : []) {
    const reason = whyLeftAlone!(binding);
    if (reason) counts[reason] = (counts[reason] ?? 0) + 1;
  }
  return counts;
}

function resourcesAsked({ evaluator }: View, rows: Row[], resource: string | undefined, log?: Log): string[] {
  const { model, inventory } = evaluator.state;
  const all = resourcesIn(evaluator, [...rows, ...(log?.events ?? [])]);
  return resource === undefined
    ? all
    : [...new Set([resource, ...all.filter(resourceMatcher(model, resource, inventory.labels))])];
}

function givingAccess(rows: Row[], reach: Reach[]): Row[] {
  const giving = new Set(reach.flatMap((each) => holdersOf(each).flatMap((holder) => holder.rows)));
  const asked = new Set(reach.map(({ resource }) => resource));
  return rows.filter((row) => giving.has(row) || asked.has(row.resource));
}

/** Where the repository has people. What a tidy system has too, such as a workload's account that is no admin, is no finding. */
function nobodysAmong({ evaluator: { state }, system }: View, rows: Row[], leavers: Finding[]): string[] {
  const { accounts, documents } = system;
  const explained = [
    accounts.holders,
    namedMembers(documents),
    new Set(leavers.map(({ member }) => member)),
    state.inventory.builtinAdmins,
  ];
  const isNobodys = (member: string) =>
    !isTeam(member) &&
    !explained.some((known) => known.has(member)) &&
    heldBy(state, member).some(({ ordinary }) => !ordinary);
  const suspects = rows.filter(({ member, admin, finding }) => isUser(state.model, member) || admin || finding);
  return accounts.people.size > 0 ? sortedUnique(suspects.map(({ member }) => member)).filter(isNobodys) : [];
}

/** By what a role allows on the root, unless it is defined only where it is held. */
function powerOfRoles({ evaluator }: View, rows: Row[]): Map<string, number> {
  const [powerOf, { root, roles }] = [powerIn(evaluator), evaluator.state.model];
  const examples = new Map([...roles.keys()].map((role) => [role, root]));
  for (const row of rows) if (!isSeat(row)) examples.set(row.role, row.resource);
  return new Map(
    [...examples].map(([role, resource]) => [role, powerOf(`${role}:${root}`) || powerOf(`${role}:${resource}`)]),
  );
}

export function reviewSystem(view: View, options: ReviewOptions): SystemReview {
  const { evaluator, system } = view;
  const { model, scope, desired, documents } = system;
  const whyLeftAlone = options.isLive
    ? ownership(evaluator.state, scope, desired.external, documents.roles.keys())
    : undefined;
  const { rows: all, rowFor } = rowsOf(view, whyLeftAlone);
  const name = system.named ? system.name : undefined;
  const log = options.changes && logOfSystem(options.changes, name);
  const reach = reachOf(evaluator, all, rowFor, resourcesAsked(view, all, options.resource, log));
  const rows = options.resource === undefined ? all : givingAccess(all, reach);
  const members = new Set(rows.map(({ member }) => member));
  const leavers = (options.isLive ? leaverFindings(view) : []).filter(
    ({ member }) => rows === all || members.has(member),
  );
  return {
    name,
    model: model.name,
    root: model.root,
    paths: model.actions?.paths,
    source: options.source,
    readAt: options.readAt,
    rows,
    reach,
    resources: summarise(reach, model.permissions),
    leavers: leavers.map(({ person, member, grant, message, how }) => ({ person, member, grant, message, how })),
    nobodys: nobodysAmong(view, rows, leavers),
    leftAlone: countLeftAlone(view, whyLeftAlone),
    notes: sortedUnique(notesOn(view, rows, options)),
    power: powerOfRoles(view, rows),
    stories: log && storiesOf(rows, log),
  };
}
