import type { Impact } from '../core/answers';
import type { Change } from '../core/binding';
import type { GuardCode } from '../core/codes';
import type { Diagnostic } from '../core/diagnostic';
import type { Definition } from '../core/snapshot';
import type { SourceLine } from '../core/source';

export type Flag = 'new-admin' | 'loses-admin' | 'new-wildcard' | 'no-effect';

export interface PlannedChange extends Change {
  policies: string[];
  sources: SourceLine[];
  flags?: Flag[];
  note?: string;
  /** Why apply will skip it. */
  blocked?: string;
  cause?: Cause;
}

/** With --base: whether this change brings it, or it was there before. */
export type Cause = 'change' | 'drift';

export type PlannedDefinition = Definition & { cause?: Cause };

/** A change to the rules by which changes are judged. */
export interface Risk {
  kind: 'config' | 'model' | 'test' | 'resource';
  message: string;
  details: string[];
}

export type LeftAloneReason = 'ignored' | 'unmanaged' | 'locked' | 'unknown' | 'external' | 'inherited' | 'kept';

export interface Refusal {
  code: GuardCode;
  message: string;
  /** The way out. */
  hint: string;
}

export interface PlanOptions {
  prune: boolean;
  only?: 'expired';
}

/** What `plan --format json` prints, and what every other format is rendered from. */
export interface Plan {
  formatVersion: 1;
  risks?: Risk[];
  base?: { ref: string; commit: string; behind: number; allows: { guard: string; commit: string }[] };
  /** True where two revisions were compared, and live state was not read. */
  offline?: boolean;
  source?: string;
  options: PlanOptions;
  definitions: PlannedDefinition[];
  changes: PlannedChange[];
  summary: { add: number; change: number; remove: number; unchanged: number; ignored: number };
  leftAlone: Partial<Record<LeftAloneReason, number>>;
  admins: { before: number; after: number };
  impact: Impact[];
  refusals: Refusal[];
  overrides: { code: GuardCode; message: string; by: string }[];
  diagnostics: Diagnostic[];
}

export const isEmpty = (plan: Plan): boolean => plan.changes.length + plan.definitions.length === 0;
