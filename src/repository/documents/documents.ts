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

export interface Policy extends Named {
  document: Place;
  members: Entry[];
  grants: Entry[];
  /** The first millisecond at which it grants nothing. */
  expires?: { time: number; text: string; at: Place };
}

export interface Team extends Named {
  members: Entry[];
  maintainers: Entry[];
  external: boolean;
}

export interface Role extends Named {
  spec: RoleSpec;
  /** The action of each rule. */
  actions: Entry[];
}

/** Facts that the evaluator needs. Its name is `type:name`. */
export interface Resource extends Named {
  owner?: string;
  draft: boolean;
  deleted: boolean;
  gated: boolean;
  contains: string[];
}

export interface Expectation {
  at: Place;
  form: 'can' | 'cannot' | 'only';
  /** Members, teams or patterns. */
  members: Entry[];
  permission: Entry;
  resource: string;
}

export interface AccessTest extends Named {
  expect: Expectation[];
}

/** Text that `rbac fmt` would put in place of a range. */
export interface Fix extends Place {
  text: string;
}

export interface Documents {
  policies: Policy[];
  /** By `team:NAME`. */
  teams: Map<string, Team>;
  roles: Map<string, Role>;
  resources: Map<string, Resource>;
  tests: AccessTest[];
  fixes: Fix[];
  files: number;
  /** Documents of other tools, and files with no document. */
  skipped: number;
}

export const isExpired = (policy: Policy, now: number): boolean =>
  policy.expires !== undefined && policy.expires.time <= now;
