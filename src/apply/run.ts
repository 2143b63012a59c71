import { callerAndTeams } from '../access/state/admins';
import type { Change } from '../core/binding';
import type { Diagnostic } from '../core/diagnostic';
import type { Io } from '../core/io';
import type { Definition, Snapshot } from '../core/snapshot';
import type { Planned } from '../plan/make-plan';
import type { Writer } from '../providers/provider';
import type { System } from '../repository/system';
import { trackHolds, type Holds } from './holds';
import { openLedger, type Ledger, type Recorder } from './ledger';
import type { Step } from './steps';

export interface ApplyRequest {
  writer: Writer;
  planned: Planned;
  /** Plans and guards again on a fresh read, keeping only the given steps. `untouched` is true until something is sent. */
  replan: (snapshot: Snapshot, keep: (step: Change | Definition) => boolean, untouched: boolean) => Planned;
  /** True when time has passed since the plan was made, as at a prompt. */
  reread?: boolean;
  sleep: Io['sleep'];
  interrupt?: AbortSignal;
  record: Recorder;
  progress: (done: number, total: number) => void;
}

/** One apply in progress. */
export interface Run extends ApplyRequest {
  system: System;
  ledger: Ledger;
  holds: Holds;
  /** The caller, and the teams through which they hold something. */
  callers: Set<string>;
  /** Whether anything may have been written, and how many writes in a row were stale or went unanswered. */
  writes: { any: boolean; stale: number; unanswered: number };
  diagnostics: Diagnostic[];
}

export function openRun(system: System, request: ApplyRequest): Run {
  const { plan, transition } = request.planned;
  return {
    ...request,
    system,
    ledger: openLedger([...plan.definitions, ...plan.changes], request.record),
    holds: trackHolds(transition),
    callers: callerAndTeams(transition.before),
    writes: { any: false, stale: 0, unanswered: 0 },
    diagnostics: [],
  };
}

/** Settles steps that did not happen, so that what relied on them waits. */
export function miss(
  { holds, ledger }: Run,
  steps: Step[],
  outcome: 'failed' | 'held' | 'skipped',
  reason: string,
): void {
  for (const step of steps) holds.missed(step, outcome === 'held');
  ledger.settle(steps, outcome, reason);
}
