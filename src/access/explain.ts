import type { Reason } from '../core/answers';
import { isTeam } from '../core/binding';
import type { SourceLine } from '../core/source';
import { compare } from '../core/text';
import { notationOf, shown } from '../models/notation';
import { sourcesOf, type BindingSet } from '../repository/compile/desired';
import type { Decision, Evaluator } from './evaluator';
import type { Held, Holding } from './holdings';

/** How a binding reaches a member, and where it comes from. */
export function holdsText(member: string, teams: string[], binding: Held, sources: SourceLine[]): string {
  const lines = sources.map(({ policy, file, line }) => `policy ${policy}, ${file}:${line}`);
  const origins = binding.object ? [binding.object, ...(binding.foreign ? [] : lines)] : lines;
  const chain = [member, ...teams.map((team) => ` is in ${team}, which`)].join('');
  return `${chain} holds ${binding.grant}${binding.grantable ? ' and may grant it onward' : ''} (${binding.implied ?? (origins.join('; ') || 'live')})`;
}

/** What has to happen before a role that is counted can be used. */
function conditionsOf({ state, holdings }: Evaluator, member: string, holding: Holding): string {
  const conditions = [
    [holding.binding, ...holdings.seatsTo(holding)].some((step) => step.state === 'pending') &&
      'once the pending invitation is accepted',
    holding.assumed && `by acting as that ${isTeam(holding.binding.member) ? 'team' : 'user'} (SET ROLE)`,
    state.inventory.absentMembers.has(member) && 'once someone creates that account',
    state.inventory.suspended.has(member) && 'if they can sign in without their password',
  ];
  return conditions.map((condition) => (condition ? `, ${condition}` : '')).join('');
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
  const gives = rule === undefined ? '' : `, and ${grant.role} gives ${shown(rule, notationOf(evaluator.state.model))}`;
  const message = holdsText(member, teams, binding, sources) + gives + conditionsOf(evaluator, member, holding);
  return { message, member, teams, grant: binding.grant, object: binding.object, role: grant.role, rule, sources };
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
