import type { Reason } from '../core/answers';
import { compare } from '../core/text';
import { sourcesOf, type BindingSet } from '../repository/compile/desired';
import type { Decision, Evaluator } from './evaluator';
import type { Holding } from './holdings';

/** One chain from a member to a role. `policies` gives the lines that grant it, where any do. */
export function reasonFor(
  evaluator: Evaluator,
  member: string,
  holding: Holding,
  policies?: BindingSet,
  rule?: string,
): Reason {
  const { binding, grant } = holding;
  const teams = evaluator.holdings.teamsTo(holding);
  const sources = sourcesOf(policies?.get(binding.member)?.get(binding.grant) ?? []);
  const origin =
    binding.implied ??
    (sources.length > 0
      ? sources.map(({ policy, file, line }) => `policy ${policy}, ${file}:${line}`).join('; ')
      : 'live');
  const chain = [member, ...teams.map((team) => ` is in ${team}, which`)].join('');
  const message = `${chain} holds ${binding.grant} (${origin})${rule === undefined ? '' : `, and ${grant.role} gives ${rule}`}`;
  return { message, member, teams, grant: binding.grant, role: grant.role, rule, sources };
}

export const inStableOrder = (reasons: Reason[]): Reason[] => reasons.sort((a, b) => compare(a.message, b.message));

export function explain(
  evaluator: Evaluator,
  member: string,
  permission: string,
  resource: string,
  decision: Decision,
  policies?: BindingSet,
): Reason[] {
  if (!decision.allowed)
    return [{ check: decision.check, message: `the ${decision.check} check failed: ${decision.why()}` }];
  return inStableOrder(
    decision.via.map((holding) =>
      reasonFor(evaluator, member, holding, policies, holding.powers.allows(permission, resource)),
    ),
  );
}
