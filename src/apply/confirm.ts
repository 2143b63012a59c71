import { landedIn } from '../access/state/landed';
import { toState, type State } from '../access/state/state';
import { Failure } from '../core/diagnostic';
import type { Io } from '../core/io';
import type { Model } from '../models/model';
import type { Reader } from '../providers/provider';
import type { Step } from './steps';

/** A backend may show a write only after a moment. */
const WAITS = [0, 200, 500, 1000, 2000, 4000];

/** Reads until every step shows, for a bounded time. Returns those that never did, why, and what the last read showed. */
export async function confirm(
  steps: Step[],
  reader: Reader,
  model: Model,
  sleep: Io['sleep'],
  interrupt?: AbortSignal,
) {
  let unseen = steps;
  let state: State | undefined;
  try {
    for (const wait of WAITS) {
      if (unseen.length === 0 || (wait > 0 && interrupt?.aborted)) break;
      if (wait > 0) await sleep(wait, interrupt);
      state = toState(await reader.read(), model);
      const landed = landedIn(state, { accepted: true });
      unseen = unseen.filter((step) => !landed(step));
    }
  } catch (cause) {
    if (!(cause instanceof Failure)) throw cause;
    return { unseen, state, reason: `it was accepted, and the read to confirm it failed: ${cause.message}` };
  }
  return { unseen, state, reason: 'it was accepted, and does not show in the live state' };
}
