import type { Diagnostic } from '../../core/diagnostic';
import type { GuardLimits } from '../../repository/config/config';
import type { Refusal } from '../plan';
import type { Transition } from '../transition';

export type Guard = (transition: Transition, limits: GuardLimits) => Refusal | undefined;

/** What is refused, and what is allowed and still worth knowing. */
export interface Verdict {
  refusals: Refusal[];
  diagnostics: Diagnostic[];
}
