import { landedIn } from '../access/state/landed';
import { error, fail, Failure } from '../core/diagnostic';
import { isChange, isDefinition, type Step } from '../core/step';
import type { PlannedStep, Refusal } from '../plan/plan';
import type { WriteResult } from '../providers/provider';
import { readAgain } from './read-again';
import { emptyRound, nextWave, startRound, type Round } from './round';
import { miss, missForetold, narrowSearch, type Run } from './run';
import { urgentIn } from './urgent';

const MOST_STALE = 10;

type ResultOf<Status> = Extract<WriteResult, { status: Status }>;

function write(
  { writer, ledger, withCarried }: Run,
  { revision }: Round,
  batch: PlannedStep[],
  hurried?: boolean,
): Promise<WriteResult> {
  ledger.attempt(withCarried(batch));
  const steps = { definitions: batch.filter(isDefinition), changes: batch.filter(isChange) };
  return writer.write({ revision, hurried, ...steps }).catch((cause: unknown) => {
    // A Failure promises that nothing changed. A bug promises nothing.
    if (!(cause instanceof Failure)) ledger.settle(withCarried(batch), 'unconfirmed');
    throw cause;
  });
}

function afterDone(run: Run, round: Round, batch: PlannedStep[], { revision, leftover }: ResultOf<'done'>): Round {
  run.writes = { any: true, stale: 0, unanswered: 0 };
  for (const step of batch) if (isChange(step)) round.written.push(step);
  run.ledger.settle(run.withCarried(batch), 'applied');
  run.batchSize = Math.min(run.batchSize * 2, run.writer.batchSize);
  if (leftover) run.diagnostics.push(error('ProviderError', leftover, undefined, 'the next apply removes it'));
  return { ...round, revision };
}

/** The steps at fault fail, and the rest of their batch goes back on the queue. */
function afterRejected(run: Run, round: Round, batch: PlannedStep[], result: ResultOf<'rejected'>): Round {
  const { index, reason, code, faults } = result;
  const culprit = batch.length === 1 ? batch[0] : batch.filter(isChange)[index ?? -1];
  const reasons = faults ?? new Map<Step, string>(culprit ? [[culprit, reason]] : []);
  if (reasons.size === 0) narrowSearch(run, batch);
  for (const step of batch) if (reasons.has(step)) miss(run, step, 'failed', reasons.get(step)!, code);
  for (const step of batch.toReversed()) if (!reasons.has(step)) round.queue.push(step);
  return round;
}

interface Written<Result extends WriteResult = WriteResult> {
  batch: PlannedStep[];
  result: Result;
}

function afterUnknown(run: Run, round: Round, writes: Written<ResultOf<'unknown'>>[]): Promise<Round> {
  run.writes = { ...run.writes, any: true, unanswered: run.writes.unanswered + 1 };
  return readAgain(run, round, { steps: writes.flatMap(({ batch }) => batch), reason: writes[0]!.result.reason });
}

function afterStale(run: Run, round: Round, steps: PlannedStep[]): Promise<Round> {
  if (++run.writes.stale <= MOST_STALE) return readAgain(run, round);
  if (!run.writer.objects)
    fail('ProviderError', 'the live state keeps changing', undefined, 'run again when it is quieter');
  // One object that something else keeps rewriting is no reason to stop writing the others.
  for (const step of steps) miss(run, step, 'failed', 'something else keeps changing its object');
  run.writes.stale = 0;
  return readAgain(run, round);
}

function afterBusy(run: Run, round: Round, batch: PlannedStep[], urgent: PlannedStep[]): Promise<Round> {
  const first = new Set(urgent);
  for (const step of batch.toReversed()) if (!first.has(step)) round.queue.push(step);
  return sendWave(run, round, urgent);
}

/** Writes one wave, and returns the round in which to go on. A write that throws does so once the others are recorded. */
async function sendWave(run: Run, start: Round, wave: PlannedStep[]): Promise<Round> {
  const urgent = run.writer.oneTransaction ? urgentIn(run, start, wave) : [];
  const hurried = urgent.length > 0 || undefined;
  const settled = await Promise.allSettled(
    start.waves.split(wave).map(async (batch) => ({ batch, result: await write(run, start, batch, hurried) })),
  );
  const written = settled.flatMap((each) => (each.status === 'fulfilled' ? [each.value] : []));
  const having = <Status extends WriteResult['status']>(status: Status) =>
    written.filter((each): each is Written<ResultOf<Status>> => each.result.status === status);

  let round = start;
  for (const { batch, result } of having('done')) round = afterDone(run, round, batch, result);
  for (const { batch, result } of having('rejected').reverse()) round = afterRejected(run, round, batch, result);
  const [thrown, unknown, stale] = [
    settled.find((each) => each.status === 'rejected'),
    having('unknown'),
    having('stale'),
  ];
  if (thrown) {
    for (const { batch, result } of unknown) run.ledger.settle(run.withCarried(batch), 'unconfirmed', result.reason);
    throw thrown.reason;
  }
  if (having('busy').length > 0) return afterBusy(run, round, wave, urgent);
  if (unknown.length > 0) return afterUnknown(run, round, unknown);
  return stale.length > 0
    ? afterStale(
        run,
        round,
        stale.flatMap(({ batch }) => batch),
      )
    : round;
}

/** What is still open when the queue is empty, planning again no longer listed. */
function settleUnlisted({ ledger, planned }: Run, { before }: Round): void {
  ledger.settle(ledger.open().filter(landedIn(before, planned.steps.before, { accepted: true })), 'already');
  ledger.settle(ledger.open(), 'skipped', 'the live state has moved; plan again');
}

/** Sends the steps of a plan until each has an outcome. Returns the refusals, if a fresh read brought any. */
export async function send(run: Run): Promise<Refusal[]> {
  const { planned, ledger, interrupt } = run;
  const total = ledger.open().length;
  missForetold(run, planned.plan);
  let round = run.reread ? await readAgain(run, emptyRound(run, planned.steps.before)) : startRound(run, planned);
  while (round.queue.length > 0 && !interrupt?.aborted) {
    const wave = await nextWave(run, round);
    if (wave.length === 0) continue;
    round = await sendWave(run, round, wave);
    run.progress(ledger.settled(), total);
  }
  if (round.refusals.length === 0 && !interrupt?.aborted) settleUnlisted(run, round);
  return round.refusals;
}
