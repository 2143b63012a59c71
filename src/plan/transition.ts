import { adminsOf } from '../access/state/admins';
import type { State } from '../access/state/state';
import { withSteps } from '../access/state/with-steps';
import type { Change } from '../core/binding';
import type { Definition } from '../core/snapshot';
import type { Desired } from '../repository/compile/desired';
import type { Ownership } from './ownership';
import type { Steps } from './steps';

/** The way from the live state to the planned one, as the guards, the impact and apply see it. */
export interface Transition {
  before: State;
  after: State;
  adminsBefore: Set<string>;
  adminsAfter: Set<string>;
  /** Those that can be made. */
  changes: Change[];
  definitions: Definition[];
  desired: Desired;
  whyLeftAlone: Ownership;
}

export function transitionOf(before: State, steps: Steps): Transition {
  const { definitions, desired, whyLeftAlone } = steps;
  const changes = steps.changes.filter(({ blocked }) => !blocked);
  const after = withSteps(before, changes, definitions);
  const adminsBefore = adminsOf(before);
  const adminsAfter = adminsOf(after, adminsBefore);
  return { before, after, adminsBefore, adminsAfter, changes, definitions, desired, whyLeftAlone };
}
