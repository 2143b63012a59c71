import type { Reason } from '../core/answers';
import type { SourceLine } from '../core/source';
import { compare } from '../core/text';
import { sourcesOf, type BindingSet } from '../repository/compile/desired';
import type { Decision, Evaluator } from './evaluator';
import type { Held, Holding } from './holdings';

/** How a binding reaches a member, and where it comes from. */
export function holdsText(member: string, teams: string[], binding: Held, sources: SourceLine[]): string {
  const lines = sources.map(({ policy, file, line }) => `policy ${policy}, ${file}:${line}`);
  const chain = [member, ...teams.map((team) => ` is in ${team}, which`)].join('');
  return `${chain} holds ${binding.grant} (${binding.implied ?? (lines.join('; ') || 'live')})`;
}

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
  const message =
    holdsText(member, teams, binding, sources) + (rule === undefined ? '' : `, and ${grant.role} gives ${rule}`);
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
