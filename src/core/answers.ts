import type { SourceLine } from './source';

/** The checks that a question must pass. */
export type Check = 'member' | 'resource' | 'role' | 'scope' | 'visibility' | 'prerequisite';

export interface Reason {
  message: string;
  /** On a denial: the check that failed. */
  check?: Check;
  member?: string;
  teams?: string[];
  grant?: string;
  /** The backend's name for what holds the grant. */
  object?: string;
  role?: string;
  rule?: string;
  /** The only objects on which the rule holds. */
  names?: string[];
  sources?: SourceLine[];
}

export interface Answer {
  allowed: boolean;
  reasons: Reason[];
}

export interface Rights {
  resource: string;
  permissions: string[];
}

/** How permissions are shown to people, where that is not how they are stored. */
export type Notation = 'kubectl';

/** What a plan does to one member. */
export interface Impact {
  member: string;
  person?: string;
  gained: Rights[];
  lost: Rights[];
  flags?: ('new-admin' | 'loses-admin' | 'new-wildcard')[];
  note?: string;
  notation?: Notation;
}
