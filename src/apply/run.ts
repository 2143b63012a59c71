import { adminsOf, callerAndTeams, leavesTooFewAdmins } from '../access/state/admins';
import { landedIn } from '../access/state/landed';
import { toState, type State } from '../access/state/state';
import { project } from '../access/state/with-steps';
import type { Change } from '../core/binding';
import { asFailure, error, fail, Failure, type Diagnostic } from '../core/diagnostic';
import type { Io } from '../core/io';
import type { Definition, Snapshot } from '../core/snapshot';
import type { Plan, Refusal } from '../plan/plan';
import type { Writer } from '../providers/provider';
import { confirm } from './confirm';
import { trackHolds } from './holds';
import { openLedger, type Ledger, type Recorder } from './ledger';
import { safeOrder, threatensAdmin } from './order';
import { isChange, isDefinition, type Step, type StepResult } from './steps';

/** A plan, with the state that it was made from and the state that it would give. */
export interface Basis {
  plan: Plan;
  before: State;
  after: State;
  revision?: string;
}

export interface Run {
  writer: Writer;
  basis: Basis;
  /** Plans and guards again on a fresh read, keeping only the given steps. `untouched` is true until something is sent. */
  replan: (snapshot: Snapshot, keep: (step: Change | Definition) => boolean, untouched: boolean) => Basis;
  /** True when time has passed since the basis was read, as at a prompt. */
  reread?: boolean;
  minAdmins: number;
  seatsNeedMembership: boolean;
  sleep: Io['sleep'];
  interrupt?: AbortSignal;
  record: Recorder;
  progress: (done: number, total: number) => void;
}

export interface RunResult {
  result: 'complete' | 'incomplete' | 'refused' | 'failed';
  resultOf: (step: Step) => StepResult;
  refusals: Refusal[];
  diagnostics: Diagnostic[];
}

const MOST_STALE = 10;
const MOST_UNKNOWN = 3;

/** Sends the steps of a plan until each has an outcome. Returns the refusals, if a fresh read brought any. */
async function send(run: Run, ledger: Ledger, diagnostics: Diagnostic[]): Promise<Refusal[]> {
  const { writer, interrupt } = run;
  const holds = trackHolds(run.basis, run.seatsNeedMembership);
  const total = ledger.open().length;
  let { before, revision } = run.basis;
  const callers = callerAndTeams(before);
  let queue: Step[] = [];
  /** What has been written since `before` was read. */
  let written: Change[] = [];
  let threatens = threatensAdmin(before, run.seatsNeedMembership);
  let untouched = true;
  let stale = 0;
  let unknown = 0;

  function miss(steps: Step[], outcome: 'failed' | 'held' | 'skipped', reason: string): void {
    for (const step of steps) holds.missed(step, outcome === 'held');
    ledger.settle(steps, outcome, reason);
  }

  /** The queue is reversed, so that taking from it and putting back are both cheap. */
  function adopt(basis: Basis): void {
    ({ before, revision } = basis);
    written = [];
    threatens = threatensAdmin(before, run.seatsNeedMembership);
    for (const change of basis.plan.changes) if (change.blocked) miss([change], 'skipped', change.blocked);
    queue = [
      ...basis.plan.definitions,
      ...safeOrder(
        basis.plan.changes.filter(({ blocked }) => !blocked),
        before,
        run.seatsNeedMembership,
      ),
    ].reverse();
  }

  /** Reads again. A write whose outcome was unknown is settled by what the read shows. */
  async function refresh(doubtful: Step[] = [], reason = ''): Promise<Refusal[]> {
    let snapshot: Snapshot;
    try {
      snapshot = await writer.read();
    } catch (cause) {
      ledger.settle(doubtful, 'unconfirmed', reason);
      throw cause;
    }
    const state = toState(snapshot, before.model);
    const landed = landedIn(state, { accepted: false });
    ledger.settle(doubtful.filter(landed), 'applied');
    if (unknown >= MOST_UNKNOWN) {
      miss(doubtful.filter(ledger.isOpen), 'failed', reason);
      unknown = 0;
    }
    ledger.settle(ledger.open().filter(landed), 'already');
    // What a failure has made unsafe is set aside first, or the guards would refuse the independent changes with it.
    if (ledger.troubled())
      await keepAnAdmin(
        ledger.open().filter((step) => !heldBack(step)),
        () => state,
      );
    if (ledger.open().length === 0) return (queue = []);
    const basis = run.replan(snapshot, ledger.isOpen, untouched);
    if (basis.plan.refusals.length === 0) adopt(basis);
    return basis.plan.refusals;
  }

  function heldBack(step: Step): boolean {
    if (isDefinition(step) || !ledger.troubled()) return false;
    // Without admin the caller could not run again to finish what is left.
    const lastKey = callers.has(step.member) && threatens(step);
    const reason = lastKey ? 'the caller keeps admin until the rest has been applied' : holds.reasonFor(step);
    if (reason) miss([step], 'held', reason);
    return reason !== undefined;
  }

  function nextBatch(): Step[] {
    const batch: Step[] = [];
    while (batch.length < writer.batchSize && queue.length > 0) {
      const step = queue.pop()!;
      if (!heldBack(step)) batch.push(step);
    }
    return batch;
  }

  /** The steps, less the revokes of admin that are no longer safe to make on the state that `current` gives. */
  async function keepAnAdmin(steps: Step[], current: () => Promise<State> | State): Promise<Step[]> {
    const changes = steps.filter(isChange);
    const risky = new Set<Step>(changes.filter(threatens));
    if (risky.size === 0) return steps;
    const now = await current();
    const admins = adminsOf(now);
    const left = adminsOf(project(now, changes), admins).size;
    if (!leavesTooFewAdmins(admins.size, left, run.minAdmins)) return steps;
    miss([...risky], 'held', `LastAdminProtection: it would leave ${left} of ${admins.size} admins`);
    return steps.filter((step) => !risky.has(step));
  }

  const adminsNow = async () =>
    writer.readAdmins ? toState(await writer.readAdmins(), before.model) : project(before, written);

  let refusals: Refusal[] = [];
  if (run.reread) refusals = await refresh();
  else adopt(run.basis);
  while (refusals.length === 0 && queue.length > 0 && !interrupt?.aborted) {
    const batch = await keepAnAdmin(nextBatch(), adminsNow);
    if (batch.length === 0) continue;
    const changes = batch.filter(isChange);
    const result = await writer
      .write({ revision, definitions: batch.filter(isDefinition), changes })
      .catch((cause: unknown) => {
        // A Failure promises that nothing changed. A bug promises nothing.
        if (!(cause instanceof Failure)) ledger.settle(batch, 'unconfirmed');
        throw cause;
      });
    if (result.status === 'done') {
      [revision, untouched, stale, unknown] = [result.revision, false, 0, 0];
      for (const change of changes) written.push(change);
      ledger.settle(batch, 'applied');
      if (result.leftover)
        diagnostics.push(error('ProviderError', result.leftover, undefined, 'the next apply removes it'));
    } else if (result.status === 'rejected') {
      const culprit = batch.length === 1 ? batch[0] : changes[result.index ?? -1];
      if (!culprit) {
        miss(batch, 'failed', result.reason);
        fail('ProviderError', result.reason, undefined, 'the backend did not say which change is at fault');
      }
      miss([culprit], 'failed', result.reason);
      for (const step of batch.reverse()) if (step !== culprit) queue.push(step);
    } else if (result.status === 'unknown') {
      [untouched, unknown] = [false, unknown + 1];
      refusals = await refresh(batch, result.reason);
    } else {
      if (++stale > MOST_STALE)
        fail('ProviderError', 'the live state keeps changing', undefined, 'run again when it is quieter');
      refusals = await refresh();
    }
    run.progress(ledger.settled(), total);
  }
  if (refusals.length > 0 || interrupt?.aborted) return refusals;
  // What is left, planning again no longer listed.
  ledger.settle(ledger.open().filter(landedIn(before, { accepted: true })), 'already');
  ledger.settle(ledger.open(), 'skipped', 'the live state has moved; plan again');
  return [];
}

/** Makes a plan so, and nothing that it does not list. It never throws once something may have changed. */
export async function applyPlan(run: Run): Promise<RunResult> {
  const { plan, before } = run.basis;
  const ledger = openLedger([...plan.definitions, ...plan.changes], run.record);
  const diagnostics: Diagnostic[] = [];
  const stopOn = async <T>(work: () => Promise<T>): Promise<T | void> =>
    work().catch((cause: unknown) => asFailure(cause).diagnostics.forEach((found) => diagnostics.push(found)));

  const refusals = (await stopOn(() => send(run, ledger, diagnostics))) ?? [];
  await stopOn(async () => {
    const { unseen, reason, state } = await confirm(
      ledger.having('applied'),
      run.writer,
      before.model,
      run.sleep,
      run.interrupt,
    );
    ledger.settle(unseen, 'unconfirmed', reason);
    // A seat whose removal failed has still gone if its holder then left the organisation.
    if (state) ledger.settle(ledger.having('failed').filter(landedIn(state, { accepted: false })), 'already');
  });
  const stopped = diagnostics.length > 0 || ledger.open().length > 0;
  const changed = ledger.having('applied', 'unconfirmed').length > 0;
  await stopOn(() =>
    Promise.resolve(ledger.settle(ledger.open(), 'not-attempted', run.interrupt?.aborted ? 'interrupted' : undefined)),
  );

  const unfinished = changed || !stopped ? 'incomplete' : refusals.length > 0 ? 'refused' : 'failed';
  const complete = !stopped && ledger.having('applied', 'already').length === ledger.settled();
  return { result: complete ? 'complete' : unfinished, resultOf: ledger.resultOf, refusals, diagnostics };
}
