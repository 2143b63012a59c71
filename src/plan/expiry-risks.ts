import type { Binding } from '../core/binding';
import { groupBy, sortedUnique } from '../core/collections';
import { compare, quote } from '../core/text';
import { lastToEnd, type Desired, type Origin } from '../repository/compile/desired';
import type { Risk } from './plan';
import type { Comparison } from './steps';

interface Extension extends Binding {
  was: Origin;
  is: Origin;
}

const originsIn = ({ bindings, outranked }: Desired, { member, grant }: Binding) =>
  bindings.get(member)?.get(grant) ?? outranked?.get(member)?.get(grant);

/** Bindings are compared, not policies, so that moving a grant to another policy or a team cannot hide it. */
function findExtensions(base: Desired, head: Desired): Extension[] {
  const found: Extension[] = [];
  for (const bindings of [base.bindings, base.outranked, base.lapsed]) {
    for (const [member, grants] of bindings ?? []) {
      for (const [grant, origins] of grants) {
        const was = lastToEnd(origins);
        if (was.expires === undefined || (bindings === base.lapsed && originsIn(base, { member, grant }))) continue;
        const now = originsIn(head, { member, grant });
        const is = now && lastToEnd(now);
        if (is && (is.expires ?? Infinity) > was.expires) found.push({ member, grant, was, is });
      }
    }
  }
  return found;
}

function describeExtension({ was, is }: Extension): string {
  const where = is.policy === was.policy ? '' : `, through ${quote(is.policy)}`;
  return is.until === undefined
    ? `access that ${quote(was.policy)} gave until ${was.until} no longer expires${where}`
    : `access that ${quote(was.policy)} gave until ${was.until} now expires later, on ${is.until}${where}`;
}

/** Access that this change makes last longer, which may change no binding at all. */
export function expiryRisks({ desiredAtBase, desired }: Comparison): Risk[] {
  const extensions = desiredAtBase ? findExtensions(desiredAtBase, desired) : [];
  return [...groupBy(extensions, describeExtension)]
    .sort(([a], [b]) => compare(a, b))
    .map(([message, alike]) => ({
      kind: 'expiry',
      message,
      details: sortedUnique(alike.map(({ member, grant }) => `${member} holds ${grant}`)),
    }));
}
