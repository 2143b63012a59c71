/** How many entries a query asks for, and how many of each list inside one of those. */
export interface PageSize {
  outer: number;
  inner: number;
}

/** The size of one kind of query, which follows what the server manages to answer. */
export interface Sizer {
  size: () => PageSize;
  isSmallest: () => boolean;
  shrink: () => void;
  answered: () => void;
}

/** Answers in a row after which a larger page is tried. Each try that fails makes the next wait this much longer. */
const PATIENCE = 4;

/** The inner lists are halved down to `floor`, then the outer one, and then the inner ones again. */
function sizesFrom(largest: PageSize, floor: number): PageSize[] {
  const sizes = [largest];
  for (let { outer, inner } = largest; outer > 1 || inner > 1; sizes.push({ outer, inner })) {
    if (inner > floor || outer === 1) inner >>= 1;
    else outer >>= 1;
  }
  return sizes;
}

/** It grows again, so that one heavy page or a passing fault does not slow all the rest. */
export function sizer(largest: PageSize, floor: number): Sizer {
  const sizes = sizesFrom(largest, floor);
  let [step, answers, patience, justGrown] = [0, 0, PATIENCE, false];
  return {
    size: () => sizes[step]!,
    isSmallest: () => step === sizes.length - 1,
    shrink() {
      if (justGrown) patience *= PATIENCE;
      [step, answers, justGrown] = [step + 1, 0, false];
    },
    answered() {
      justGrown = step > 0 && ++answers >= patience;
      if (justGrown) [step, answers] = [step - 1, 0];
    },
  };
}
