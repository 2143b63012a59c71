import type { Impact, Notation } from '../core/answers';
import type { Change } from '../core/binding';
import type { GuardCode } from '../core/codes';
import type { Diagnostic } from '../core/diagnostic';
import type { Definition } from '../core/snapshot';
import type { SourceLine } from '../core/source';

export type Flag = 'new-admin' | 'loses-admin' | 'new-wildcard' | 'no-effect';

/** What the plan already knows of a step that apply will not make. */
export interface Marks {
  /** Why it cannot be made. */
  blocked?: string;
  /** What makes it all the same, for someone with more rights to run. */
  byHand?: string;
  /** Why it waits. */
  held?: string;
}

/** Where the plans of several systems are shown as one, each item says which it is from. */
export interface InSystem {
  system?: string;
}

export interface PlannedChange extends Change, Marks, InSystem {
  /** Whose account the member is, as `person:HANDLE`. */
  person?: string;
  /** When that person left. `expired` is then set too. */
  left?: string;
  policies: string[];
  sources: SourceLine[];
  /** When what it gives will expire. */
  expires?: string;
  /** The backend's object that it is made in, where grants live in objects. */
  object?: string;
  flags?: Flag[];
  note?: string;
  cause?: Cause;
}

/** With --base: whether this change brings it, or it was there before. */
export type Cause = 'change' | 'drift';

export type PlannedDefinition = Definition & Marks & InSystem & { cause?: Cause; notation?: Notation };

export type PlannedStep = PlannedChange | PlannedDefinition;

/** A change that no step shows: to the rules by which changes are judged or applied, or to when access ends. */
export interface Risk extends InSystem {
  kind:
    'config' | 'model' | 'test' | 'resource' | 'expiry' | 'pipeline' | 'person' | 'departure' | 'system' | 'everyone';
  message: string;
  details: string[];
}

export type LeftAloneReason = 'ignored' | 'unmanaged' | 'locked' | 'unknown' | 'external' | 'inherited' | 'kept';

/** A binding that a member keeps, though a reader might think that they lose it. */
export interface Remaining extends InSystem {
  member: string;
  person?: string;
  grant: string;
  /** `granted` by a policy, `implied` by the backend, `unrevoked` by a step that was not made, or left alone. */
  kind: 'granted' | 'implied' | 'unrevoked' | LeftAloneReason;
  reason: string;
  object?: string;
  how?: string;
}

export interface Refusal extends InSystem {
  code: GuardCode;
  message: string;
  /** The way out. */
  hint: string;
  /** Of a shared test: the systems that it names, which get revokes only. */
  systems?: string[];
}

export interface PlanOptions {
  prune: boolean;
  only?: 'expired';
  /** Whether invitations that failed or expired are sent again. */
  reinvite?: boolean;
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
  impact: (Impact & InSystem)[];
  remaining: Remaining[];
  refusals: Refusal[];
  overrides: ({ code: GuardCode; message: string; by: string } & InSystem)[];
  diagnostics: Diagnostic[];
}

export const isEmpty = (plan: Plan): boolean => plan.changes.length + plan.definitions.length === 0;

export const willBeSent = ({ blocked, held }: Marks): boolean => blocked === undefined && held === undefined;
