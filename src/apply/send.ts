import { landedIn } from '../access/state/landed';
import { error, fail, Failure } from '../core/diagnostic';
import type { Refusal } from '../plan/plan';
import type { WriteResult } from '../providers/provider';
import { readAgain } from './read-again';
import { emptyRound, nextBatch, startRound, type Round } from './round';
import { miss, type Run } from './run';
import { isChange, isDefinition, type Step } from './steps';

const MOST_STALE = 10;

type ResultOf<Status> = Extract<WriteResult, { status: Status }>;

function write({ writer, ledger }: Run, { revision }: Round, batch: Step[]): Promise<WriteResult> {
  const steps = { definitions: batch.filter(isDefinition), changes: batch.filter(isChange) };
  return writer.write({ revision, ...steps }).catch((cause: unknown) => {
    // A Failure promises that nothing changed. A bug promises nothing.
    if (!(cause instanceof Failure)) ledger.settle(batch, 'unconfirmed');
    throw cause;
  });
}

function afterDone(run: Run, round: Round, batch: Step[], { revision, leftover }: ResultOf<'done'>): Round {
  run.writes = { any: true, stale: 0, unanswered: 0 };
  for (const step of batch) if (isChange(step)) round.written.push(step);
  run.ledger.settle(batch, 'applied');
  if (leftover) run.diagnostics.push(error('ProviderError', leftover, undefined, 'the next apply removes it'));
  return { ...round, revision };
}

/** The step at fault fails, and the rest of its batch goes back on the queue. */
function afterRejected(run: Run, round: Round, batch: Step[], { index, reason }: ResultOf<'rejected'>): Round {
  const culprit = batch.length === 1 ? batch[0] : batch.filter(isChange)[index ?? -1];
  miss(run, culprit ? [culprit] : batch, 'failed', reason);
  if (!culprit) fail('ProviderError', reason, undefined, 'the backend did not say which change is at fault');
  for (const step of batch.toReversed()) if (step !== culprit) round.queue.push(step);
  return round;
}

function afterUnknown(run: Run, round: Round, batch: Step[], { reason }: ResultOf<'unknown'>): Promise<Round> {
  run.writes = { ...run.writes, any: true, unanswered: run.writes.unanswered + 1 };
  return readAgain(run, round, { steps: batch, reason });
}

function afterStale(run: Run, round: Round): Promise<Round> {
  if (++run.writes.stale > MOST_STALE)
    fail('ProviderError', 'the live state keeps changing', undefined, 'run again when it is quieter');
  return readAgain(run, round);
}

/** Writes one batch, and returns the round in which to go on. */
async function sendBatch(run: Run, round: Round, batch: Step[]): Promise<Round> {
  const result = await write(run, round, batch);
  switch (result.status) {
    case 'done':
      return afterDone(run, round, batch, result);
    case 'rejected':
      return afterRejected(run, round, batch, result);
    case 'unknown':
      return afterUnknown(run, round, batch, result);
    case 'stale':
      return afterStale(run, round);
  }
}

/** What is still open when the queue is empty, planning again no longer listed. */
function settleUnlisted({ ledger }: Run, { before }: Round): void {
  ledger.settle(ledger.open().filter(landedIn(before, { accepted: true })), 'already');
  ledger.settle(ledger.open(), 'skipped', 'the live state has moved; plan again');
}

/** Sends the steps of a plan until each has an outcome. Returns the refusals, if a fresh read brought any. */
export async function send(run: Run): Promise<Refusal[]> {
  const { planned, ledger, interrupt } = run;
  const total = ledger.open().length;
  let round = run.reread ? await readAgain(run, emptyRound(planned.transition.before)) : startRound(run, planned);
  while (round.queue.length > 0 && !interrupt?.aborted) {
    const batch = await nextBatch(run, round);
    if (batch.length === 0) continue;
    round = await sendBatch(run, round, batch);
    run.progress(ledger.settled(), total);
  }
  if (round.refusals.length === 0 && !interrupt?.aborted) settleUnlisted(run, round);
  return round.refusals;
}
