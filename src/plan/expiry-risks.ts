import { createEvaluator, restsOn } from '../access/evaluator';
import { ask, probesFor, type Probe } from '../access/probes';
import { stateOfPolicies } from '../access/state/from-policies';
import { bindingKey, type Binding } from '../core/binding';
import { groupBy, memoize, sortedUnique } from '../core/collections';
import { compare, quote } from '../core/text';
import { lastToEnd, type Desired, type Origin } from '../repository/compile/desired';
import { customRoles, type System } from '../repository/system';
import type { Planned } from './make-plan';
import type { Risk } from './plan';
import type { Steps } from './steps';

interface Extension extends Binding {
  was: Origin;
  /** Absent where the binding itself ends, and what it gives lasts by another route. */
  is?: Origin;
}

const originsIn = ({ bindings, outranked }: Desired, { member, grant }: Binding) =>
  bindings.get(member)?.get(grant) ?? outranked?.get(member)?.get(grant);

/** Bindings are compared, not policies, so that moving a grant to another policy cannot hide it. */
function findExtensions(base: Desired, head: Desired): Extension[] {
  const found: Extension[] = [];
  for (const bindings of [base.bindings, base.outranked, base.lapsed]) {
    for (const [member, grants] of bindings ?? []) {
      for (const [grant, origins] of grants) {
        const was = lastToEnd(origins);
        if (
          was.expires === undefined ||
          was.departs ||
          (bindings === base.lapsed && originsIn(base, { member, grant }))
        )
          continue;
        const now = originsIn(head, { member, grant });
        const is = now && lastToEnd(now);
        if (is && (is.expires ?? Infinity) > was.expires) found.push({ member, grant, was, is });
      }
    }
  }
  return found;
}

/** What a system's policies give just after a moment, for each moment that is asked about. */
function outlookOf(system: System, desired: Desired) {
  const state = stateOfPolicies(desired, system.model, { roles: customRoles(system) });
  const { resources } = system.documents;
  return memoize((time: number) => {
    const within = (binding: Binding) => (lastToEnd(originsIn(desired, binding)!).expires ?? Infinity) > time;
    return createEvaluator(state, { resources, unexpanded: true, within });
  });
}

/** The expiring bindings of these people whose access a team, a role or a wildcard now carries past its end. */
function findOutlasted(base: System, head: System, steps: Steps, people: string[]): Extension[] {
  const desiredAtBase = steps.desiredAtBase!;
  const [then, now] = [outlookOf(base, desiredAtBase), outlookOf(head, steps.desired)];
  const today = then(base.now);
  return people.flatMap((member) => {
    const { all } = today.holdings.of(member);
    return all.flatMap((holding): Extension | [] => {
      const chain = [...today.holdings.seatsTo(holding), holding.binding].filter(({ implied }) => !implied);
      const links = chain.map(({ member, grant }) => ({
        member,
        grant,
        was: lastToEnd(originsIn(desiredAtBase, { member, grant })!),
      }));
      const [first] = links
        .filter(({ was }) => was.expires !== undefined && !was.departs)
        .sort((a, b) => a.was.expires! - b.was.expires!);
      if (!first) return [];
      const end = first.was.expires!;
      const outlasts = (probe: Probe) =>
        restsOn(ask(today, member, probe), ({ binding }) => bindingKey(binding) === bindingKey(holding.binding)) &&
        !ask(then(end), member, probe).allowed &&
        ask(now(end), member, probe).allowed;
      return probesFor(today, [holding], all).some(outlasts) ? first : [];
    });
  });
}

function describeExtension({ was, is }: Extension): string {
  const access = `access that ${quote(was.policy)} gave until ${was.until}`;
  if (!is) return `${access} now lasts longer, by another route`;
  const where = is.policy === was.policy ? '' : `, through ${quote(is.policy)}`;
  return is.until === undefined
    ? `${access} no longer expires${where}`
    : `${access} now expires later, on ${is.until}${where}`;
}

/** Access that this change makes last longer, which may change no binding at all. */
export function expiryRisks(
  base: System | undefined,
  head: System,
  { steps, transition: { people } }: Planned,
): Risk[] {
  if (!steps.desiredAtBase || !base?.documents.policies.some(({ expires }) => expires)) return [];
  const extended = findExtensions(steps.desiredAtBase, steps.desired);
  const known = new Set(extended.map(bindingKey));
  const outlasted = findOutlasted(base, head, steps, people()).filter((binding) => !known.has(bindingKey(binding)));
  return [...groupBy([...extended, ...outlasted], describeExtension)]
    .sort(([a], [b]) => compare(a, b))
    .map(([message, alike]) => ({
      kind: 'expiry',
      message,
      details: sortedUnique(alike.map(({ member, grant }) => `${member} holds ${grant}`)),
    }));
}
