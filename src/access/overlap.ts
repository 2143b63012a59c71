const tokensOf = (pattern: string): string[] => pattern.match(/\*+|[^*]/g) ?? [];
const isStar = (token: string | undefined): token is string => token?.[0] === '*';
const after = (head: string, tail: string | undefined) => (tail === undefined ? undefined : head + tail);

/**
 * A pattern that lies within both of these, if they share anything: `team-*` and `*-prod` give `team-*-prod`. A single
 * `*` stops at the separators. It takes time `first` × `second`.
 */
export function overlap(first: string, second: string, separators = ''): string | undefined {
  const [ours, theirs] = [tokensOf(first), tokensOf(second)];
  const takes = (star: string, character: string | undefined): character is string =>
    character !== undefined && (star.length > 1 || !separators.includes(character));

  // Each cell holds the overlap of what is left of the two, from token i of ours and token j of theirs.
  let below: (string | undefined)[] = [];
  for (let i = ours.length; i >= 0; i--) {
    const row = new Array<string | undefined>(theirs.length + 1);
    for (let j = theirs.length; j >= 0; j--) {
      const [a, b] = [ours[i], theirs[j]];
      if (isStar(a) && isStar(b)) row[j] = after(a.length < b.length ? a : b, below[j] ?? row[j + 1]);
      else if (isStar(a)) row[j] = (takes(a, b) ? after(b, row[j + 1]) : undefined) ?? below[j];
      else if (isStar(b)) row[j] = (takes(b, a) ? after(a, below[j]) : undefined) ?? row[j + 1];
      else if (a === b) row[j] = a === undefined ? '' : after(a, below[j + 1]);
    }
    below = row;
  }
  return below[0];
}
