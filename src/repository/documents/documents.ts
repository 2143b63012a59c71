import type { RoleSpec } from '../../core/snapshot';
import type { Place } from '../../core/source';

/** A member or a grant in its one spelling, and where it is written. */
export interface Entry extends Place {
  value: string;
}

export interface Named {
  name: string;
  at: Place;
  description?: string;
}

/** A date as it is written, and the first millisecond at which it has passed. */
export interface Deadline {
  time: number;
  text: string;
  at: Place;
}

export interface Policy extends Named {
  document: Place;
  members: Entry[];
  grants: Entry[];
  expires?: Deadline;
}

export interface Team extends Named {
  members: Entry[];
  maintainers: Entry[];
  external: boolean;
  /** What the backend shows for it, if it has to be created. */
  displayName?: string;
  /** True where it is to be created hidden from the other members. */
  secret?: boolean;
  /** The backend's stable ID of it: by the name of the system, or under `*` for any. */
  ids?: Map<string, string>;
}

export interface Role extends Named {
  spec: RoleSpec;
  /** The action of each rule. */
  actions: Entry[];
}

/** Facts that the evaluator needs. Its name is `type:name`. */
export interface Resource extends Named {
  id?: string;
  owner?: string;
  draft: boolean;
  deleted: boolean;
  gated: boolean;
  contains: string[];
}

/** A team or a resource, with the stable ID that is written down for it. Its name is `team:NAME` or `type:name`. */
export interface StatedId extends Named {
  id: string;
}

export interface Expectation {
  at: Place;
  form: 'can' | 'cannot' | 'only';
  /** Members, teams or patterns. */
  members: Entry[];
  permission: Entry;
  resource: string;
  /** How it names its members, where that is not by their accounts. */
  subject?: string;
}

/** A `notBoth`. The systems that it is about all have the same object. */
export interface Duty {
  at: Place;
  text: string;
}

/** One half of a duty in one system, as the expectation that only its exceptions can. */
export interface DutySide extends Expectation {
  duty: Duty;
  side: number;
}

export interface AccessTest extends Named {
  expect: Expectation[];
  sides: DutySide[];
  /** True where this is one system's part of a shared test. */
  shared?: boolean;
}

/** Text that `rbac fmt` would put in place of a range. */
export interface Fix extends Place {
  text: string;
}

/** All that is said of one system. */
export interface Documents {
  policies: Policy[];
  /** By `team:NAME`. */
  teams: Map<string, Team>;
  /** The shared teams that are no team here, and stand for their people. */
  rosters: Map<string, Team>;
  roles: Map<string, Role>;
  /** Less those that state nothing but their ID, which have no bearing on any answer. */
  resources: Map<string, Resource>;
  resourceIds: StatedId[];
  tests: AccessTest[];
  fixes: Fix[];
  files: number;
  /** Documents of other tools, and files with no document. */
  skipped: number;
}

export const isExpired = (policy: Policy, now: number): boolean =>
  policy.expires !== undefined && policy.expires.time <= now;

export const subjectOf = ({ subject, members }: Expectation): string =>
  subject ?? members.map(({ value }) => value).join(', ');

export const expectationsIn = (tests: AccessTest[]): Expectation[] =>
  tests.flatMap(({ expect, sides }) => [...expect, ...sides]);

/** The members that a policy or a team names, also a policy that has expired. */
export function namedMembers({ policies, teams, rosters }: Documents): Set<string> {
  const seats = [...teams.values(), ...rosters.values()].flatMap(({ members, maintainers }) => [members, maintainers]);
  return new Set(
    [...policies.map(({ members }) => members), ...seats].flatMap((list) => list.map(({ value }) => value)),
  );
}
