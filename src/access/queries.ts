import type { Answer, Reason, Rights } from '../core/answers';
import { isTeam } from '../core/binding';
import { fail } from '../core/diagnostic';
import { spellPermission, spellTarget } from '../models/permissions';
import { isProblem, spellMember, type Problem, type Spelling } from '../models/spelling';
import type { BindingSet } from '../repository/compile/desired';
import type { Evaluator } from './evaluator';
import { explain, inStableOrder, reasonFor } from './explain';
import { ask, probesFor, summarise, type Probe } from './probes';
import type { State } from './state/state';

const spelt = (result: Spelling | Problem): string =>
  isProblem(result) ? fail(result.code, result.message, undefined, result.hint) : result.value;

export const parseMember = ({ model }: State, text: string): string => spelt(spellMember(model, text));

/** Throws for a permission or a resource that the model does not have: a slip must not read as a denial. */
export const parseQuestion = ({ model, inventory }: State, permission: string, resource = model.root): Probe => ({
  permission: spelt(spellPermission(model, permission, { roles: inventory.roles, catalogue: inventory.permissions })),
  resource: spelt(spellTarget(model, resource)),
});

export function can(
  evaluator: Evaluator,
  member: string,
  { permission, resource }: Probe,
  policies?: BindingSet,
): Answer {
  const decision = evaluator.decide(member, permission, resource);
  return { allowed: decision.allowed, reasons: explain(evaluator, member, permission, resource, decision, policies) };
}

export function whoCan(evaluator: Evaluator, { permission, resource }: Probe, policies?: BindingSet) {
  const allowed = evaluator.everyone().flatMap((member) => {
    const decision = evaluator.decide(member, permission, resource);
    return decision.allowed
      ? { member, reasons: explain(evaluator, member, permission, resource, decision, policies) }
      : [];
  });
  return {
    members: allowed.filter(({ member }) => !isTeam(member)),
    unlistedTeams: allowed.filter(({ member }) => isTeam(member)),
  };
}

/** All that a member can do, by resource. */
export function accessOf(
  evaluator: Evaluator,
  member: string,
  policies?: BindingSet,
): (Rights & { reasons: Reason[] })[] {
  const { all } = evaluator.holdings.of(member);
  const allowed = probesFor(evaluator, all, all).filter((probe) => ask(evaluator, member, probe).allowed);
  return summarise(evaluator, allowed).map(({ resource, permissions }) => {
    const decisions = permissions.map((permission) => ask(evaluator, member, { permission, resource }));
    const via = new Set(decisions.flatMap((decision) => (decision.allowed ? decision.via : [])));
    return {
      resource,
      permissions,
      reasons: inStableOrder([...via].map((holding) => reasonFor(evaluator, member, holding, policies))),
    };
  });
}
