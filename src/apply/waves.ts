import type { State } from '../access/state/state';
import { groupBy } from '../core/collections';
import { isChange } from '../core/step';
import type { PlannedStep } from '../plan/plan';
import { endangersCaller, phasesIn } from './order';
import type { Run } from './run';

/** How steps are put into writes. A wave is the steps that are sent together, as one write or as several at once. */
export interface Waves {
  /** The steps of one object side by side, as far as the order allows. */
  arrange: (steps: PlannedStep[]) => PlannedStep[];
  /** Starts a wave. What it returns is offered the next steps in turn, and says whether each still fits. */
  start: () => (step: PlannedStep) => boolean;
  /** The writes that make up a wave. */
  split: (wave: PlannedStep[]) => PlannedStep[][];
}

/** Cuts a list wherever the key changes. */
function runsOf<T>(items: T[], keyOf: (item: T) => unknown): T[][] {
  const runs: T[][] = [];
  let last: unknown;
  for (const item of items) {
    const key = keyOf(item);
    if (runs.length === 0 || key !== last) runs.push([]);
    runs.at(-1)!.push(item);
    last = key;
  }
  return runs;
}

export function wavesOf(run: Run, before: State): Waves {
  const { objects } = run.writer;
  if (!objects) {
    const start =
      (taken = 0) =>
      () =>
        ++taken <= run.batchSize;
    return { arrange: (steps) => steps, start, split: (wave) => [wave] };
  }
  const phaseOfChange = phasesIn(before);
  const phaseOf = (step: PlannedStep) => (isChange(step) ? phaseOfChange(step) : step);
  const objectOf = (step: PlannedStep) => (isChange(step) ? objects.of(step) : step);
  const split = (steps: PlannedStep[]) => [...groupBy(steps, objectOf).values()];
  return {
    split,
    arrange: (steps) => runsOf(steps, phaseOf).flatMap(split).flat(),
    start() {
      const sizes = new Map<unknown, number>();
      let first: ReturnType<typeof phaseOf> | undefined;
      return (step) => {
        const [phase, object] = [phaseOf(step), objectOf(step)];
        const size = sizes.set(object, (sizes.get(object) ?? 0) + 1).get(object)!;
        const atOnce = typeof phase === 'number' && !endangersCaller(phase) ? objects.atOnce : 1;
        return phase === (first ??= phase) && size <= run.batchSize && sizes.size <= atOnce;
      };
    },
  };
}
