import type { Reason, Rights } from '../core/answers';
import { append } from '../core/collections';
import type { System } from '../repository/system';
import type { Evaluator } from './evaluator';
import { inStableOrder, reasonFor } from './explain';
import type { Holding } from './holdings';
import { bindingsOf, keyOf, type ListedBinding } from './listing';
import { ask, probesFor, summarise, type Probe } from './probes';

export interface AccessBinding extends ListedBinding {
  /** The entries of `access` that it is a reason for. */
  resources: string[];
  /** The other bindings give all that it does. */
  addsNothing?: true;
}

export interface Access {
  access: (Rights & { reasons: Reason[] })[];
  bindings: AccessBinding[];
}

/** The bindings that give something, and nothing that one of the `cited` does not give too. */
function redundant(routes: Holding[][], cited: (holding: Holding) => boolean): Set<string> {
  const [covered, needed] = [new Set<string>(), new Set<string>()];
  for (const via of routes) {
    // A role cannot stand in for a scope, which may be what opens a gate.
    const kinds = new Set(via.filter(cited).map(({ powers }) => Boolean(powers.scope)));
    for (const holding of via)
      (!cited(holding) && kinds.has(Boolean(holding.powers.scope)) ? covered : needed).add(keyOf(holding.binding));
  }
  return new Set([...covered].filter((key) => !needed.has(key)));
}

/** All that a member can do, by resource, and every binding that concerns them. */
export function accessOf(evaluator: Evaluator, member: string, system: System): Access {
  function via(probe: Probe): Holding[] {
    const decision = ask(evaluator, member, probe);
    return decision.allowed ? decision.via : [];
  }
  const { all } = evaluator.holdings.of(member);
  const allowed = probesFor(evaluator, all, all).filter((probe) => via(probe).length > 0);

  const explained = new Map<string, string[]>();
  const access = summarise(evaluator, allowed).map(({ resource, permissions }) => {
    const holdings = [...new Set(permissions.flatMap((permission) => via({ permission, resource })))];
    for (const key of new Set(holdings.map(({ binding }) => keyOf(binding)))) append(explained, key, resource);
    const reasons = holdings.map((holding) => reasonFor(evaluator, member, holding, system.desired.bindings));
    return { resource, permissions, reasons: inStableOrder(reasons) };
  });

  const idle = redundant(allowed.map(via), ({ binding }) => explained.has(keyOf(binding)));
  const bindings = bindingsOf(evaluator, member, system).map((binding) => ({
    ...binding,
    resources: explained.get(keyOf(binding)) ?? [],
    addsNothing: idle.has(keyOf(binding)) || undefined,
  }));
  return { access, bindings };
}
