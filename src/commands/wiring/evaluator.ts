import { createEvaluator, type Evaluator } from '../../access/evaluator';
import { stateOfPolicies } from '../../access/state/from-policies';
import { toState } from '../../access/state/state';
import { failOnErrors } from '../../core/diagnostic';
import { loadRepository } from '../../repository/load';
import { customRoles, type System } from '../../repository/system';
import { openCheckout } from './checkout';
import { printAside, type Context } from './context';
import { readLive } from './live';

export interface AnswerSource {
  remote?: boolean;
  live?: string;
}

/** What a query is answered from: the policies, the provider or a snapshot. The facts about resources are always the repository's. */
export async function openEvaluator(
  context: Context,
  { remote, live }: AnswerSource,
): Promise<{ evaluator: Evaluator; system: System; source: string }> {
  const checkout = await openCheckout(context);
  const { system, diagnostics } = await loadRepository(checkout.tree, checkout.config, {
    now: +context.now(),
    skip: live ? [checkout.pathOf(live)] : [],
  });
  const { model, documents, desired, provider } = system;
  const fromPolicies = !remote && live === undefined;
  failOnErrors(diagnostics.filter(({ code }) => fromPolicies || code !== 'NoPolicies'));
  const { resources } = documents;

  if (fromPolicies) {
    // A policy that is skipped would make the answer a confident "no".
    printAside(context, system.doubts);
    // Where the backend defines the roles, even a question about the policies needs their rules.
    const roles = model.liveRoles && provider ? (await readLive(context, checkout)).roles : customRoles(system);
    return {
      evaluator: createEvaluator(stateOfPolicies(desired, model, roles), { resources, unexpanded: true }),
      system,
      source: 'the policies',
    };
  }
  const snapshot = await readLive(context, checkout, { file: live, system });
  for (const message of snapshot.warnings ?? []) context.notice(`warning[PartialView]: ${message}`);
  return {
    evaluator: createEvaluator(toState(snapshot, model), { resources }),
    system,
    source: live ?? snapshot.source ?? 'the live state',
  };
}
