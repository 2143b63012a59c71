import type { Reason } from '../core/answers';
import { namesAllowed } from '../models/kubernetes/actions';
import type { BindingSet } from '../repository/compile/desired';
import type { Evaluator } from './evaluator';
import { reasonFor } from './explain';
import type { Holding } from './holdings';
import type { Probe } from './probes';
import { targetsOf } from './targets';

/** What a denial alone would hide. */
type NearMiss = (evaluator: Evaluator, member: string, question: Probe, policies?: BindingSet) => Reason[];

const withASay = (evaluator: Evaluator, member: string, { permission, resource }: Probe): Holding[] => [
  ...new Set(targetsOf(evaluator, member, resource).flatMap((at) => evaluator.considered(member, permission, at))),
];

/** The roles that give a permission on some objects only, each with their names. */
export const onNamedObjects: NearMiss = (evaluator, member, question, policies) =>
  (evaluator.state.model.actions?.kubernetes ? withASay(evaluator, member, question) : []).flatMap((holding) => {
    const names = namesAllowed(holding.powers.rules, question.permission);
    if (names.length === 0) return [];
    const only = `only on ${names.join(', ')}`;
    const { message, ...reason } = reasonFor(evaluator, member, holding, policies, question.permission);
    return { ...reason, message: `${message}, ${only}`, rule: `${question.permission} ${only}`, names };
  });

export const byUnreadRoles: NearMiss = (evaluator, member, question, policies) =>
  (evaluator.state.inventory.unread.includes('roles') ? withASay(evaluator, member, question) : [])
    .filter(({ powers }) => !powers.defined)
    .map((holding) => reasonFor(evaluator, member, holding, policies))
    .map((reason) => ({ ...reason, message: `${reason.message}, whose rules were not read` }));

/** All that was not read, and could turn a denial into a yes. */
export const unreadParts: NearMiss = (evaluator, member, question, policies) => {
  const { model, inventory } = evaluator.state;
  const above = { message: `the bindings on ${model.root}, and on whatever is not managed here, were not read` };
  return [
    ...byUnreadRoles(evaluator, member, question, policies),
    ...(inventory.unread.includes('root') ? [above] : []),
  ];
};
