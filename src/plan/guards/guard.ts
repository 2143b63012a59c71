import type { State } from '../../access/state/state';
import type { Change } from '../../core/binding';
import type { GuardSettings } from '../../repository/config/config';
import type { Ownership } from '../ownership';
import type { Refusal } from '../plan';

/** A change as the guards see it. */
export interface Proposal {
  before: State;
  after: State;
  adminsBefore: Set<string>;
  adminsAfter: Set<string>;
  changes: Change[];
  whyLeftAlone: Ownership;
  settings: GuardSettings;
}

export type Guard = (proposal: Proposal) => Refusal | undefined;
