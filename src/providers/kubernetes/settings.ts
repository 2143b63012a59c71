/** The provider's keys in rbac.yaml. */
export interface Keys {
  context?: string;
  inCluster?: boolean;
  instance?: string;
  cluster?: string;
  adopt?: string[];
  namespaces?: string[];
}

/** The most requests that are under way together. */
export const AT_ONCE = 8;

/** Does the work for each item, a few at a time, and keeps their order. */
export async function inTurns<Item, Result>(items: Item[], work: (item: Item) => Promise<Result>): Promise<Result[]> {
  const results: Result[] = [];
  for (let at = 0; at < items.length; at += AT_ONCE)
    results.push(...(await Promise.all(items.slice(at, at + AT_ONCE).map(work))));
  return results;
}
