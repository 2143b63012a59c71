import { adminsOf } from '../access/state/admins';
import { bindingKey, isCarried } from '../core/binding';
import { groupBy, lazy } from '../core/collections';
import type { Diagnostic } from '../core/diagnostic';
import type { Io } from '../core/io';
import type { Snapshot } from '../core/snapshot';
import type { Step } from '../core/step';
import type { Planned } from '../plan/make-plan';
import { willBeSent, type Plan, type PlannedChange, type PlannedStep } from '../plan/plan';
import { trackWaits, type Waits } from '../plan/waits/waits';
import type { Writer } from '../providers/provider';
import type { System } from '../repository/system';
import { openLedger, type Audit, type Ledger } from './ledger';

export interface ApplyRequest {
  writer: Writer;
  planned: Planned;
  /** Plans and guards again on a fresh read, keeping only the given steps. `untouched` is true until something is sent. */
  replan: (snapshot: Snapshot, keep: (step: Step) => boolean, untouched: boolean) => Planned;
  /** True when time has passed since the plan was made, as at a prompt. */
  reread?: boolean;
  sleep: Io['sleep'];
  interrupt?: AbortSignal;
  audit: Audit;
  progress: (done: number, total: number) => void;
}

/** One apply in progress. */
export interface Run extends ApplyRequest {
  system: System;
  ledger: Ledger;
  waits: Waits;
  /** The steps, and the removals that the backend makes along with them. */
  withCarried: (steps: PlannedStep[]) => PlannedStep[];
  /** Revokes that stand in for the part of a planned change that must not wait. */
  standIns: PlannedChange[];
  adminsAtStart: () => Set<string>;
  /** The most steps in the next write. It shrinks while a step at fault is being looked for. */
  batchSize: number;
  /** Whether anything may have been written, and how many writes in a row were stale or went unanswered. */
  writes: { any: boolean; stale: number; unanswered: number };
  diagnostics: Diagnostic[];
}

export function openRun(system: System, request: ApplyRequest): Run {
  const { plan, steps } = request.planned;
  const carried = groupBy(plan.changes.filter(isCarried), ({ member, follows }) =>
    bindingKey({ member, grant: follows! }),
  );
  const carriedBy = (step: PlannedStep) => (step.action === 'remove' && carried.get(bindingKey(step))) || [];
  return {
    ...request,
    system,
    ledger: openLedger([...plan.definitions, ...plan.changes], request.audit),
    waits: trackWaits(steps),
    withCarried: (some) => (carried.size === 0 ? some : some.flatMap((step) => [step, ...carriedBy(step)])),
    standIns: [],
    adminsAtStart: lazy(() => adminsOf(steps.before)),
    batchSize: request.writer.batchSize,
    writes: { any: false, stale: 0, unanswered: 0 },
    diagnostics: [],
  };
}

/** Settles a step that did not happen, so that what relied on it waits. `code` is the backend's word for the fault. */
export function miss(
  run: Run,
  step: PlannedStep,
  outcome: 'failed' | 'held' | 'skipped',
  reason: string,
  code?: string,
): void {
  const { waits, ledger } = run;
  waits.missed(step, outcome === 'held', code);
  ledger.settle([step], outcome, reason);
  ledger.settle(
    run.withCarried([step]).filter(ledger.isOpen),
    'held',
    outcome === 'held' ? reason : 'the member did not leave',
  );
}

/** Settles the steps that a plan knows will not be sent. */
export function missForetold(run: Run, { definitions, changes }: Plan): void {
  for (const step of [...definitions, ...changes]) {
    if (!willBeSent(step) && run.ledger.isOpen(step))
      miss(run, step, step.blocked ? 'skipped' : 'held', step.blocked ?? step.held!);
  }
}

/** A write failed, and the backend did not say for which of its steps. Smaller writes find that out. */
export function narrowSearch(run: Run, batch: PlannedStep[]): void {
  run.batchSize = Math.ceil(batch.length / 2);
}
