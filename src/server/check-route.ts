import { createEvaluator } from '../access/evaluator';
import { can, parseAccount } from '../access/queries';
import { parseQuestion } from '../access/questions';
import { collect, messageWithHint, type Diagnostic } from '../core/diagnostic';
import checkRequest from '../generated/schemas/check-request';
import { refuse, refuseShape, stateOf, type Route } from './store';

export const postCheck: Route = ({ model, state, resources, audit }, { caller, body }) => {
  if (!checkRequest(body)) return refuseShape(checkRequest);
  const asked = body as { member: string; permission: string; resource?: string };
  const live = stateOf(state.read().snapshot, model);
  const problems: Diagnostic[] = [];
  const parsed = collect(problems, () => ({
    member: parseAccount(live, asked.member),
    ...parseQuestion(live, asked.permission, asked.resource),
  }));
  if (!parsed) return refuse(422, messageWithHint(problems[0]!), { code: problems[0]!.code });

  // An evaluator remembers each member and resource that it was asked about, so none outlives its request.
  // An application lets people in on this answer, so an invitation does not count.
  const answer = can(createEvaluator(live, { resources, strict: true }), parsed.member, parsed);
  const event = { actor: caller, resource_scope: parsed.resource, member: parsed.member, action: parsed.permission };
  audit([
    answer.allowed
      ? { ...event, kind: 'ActionAuthorized', outcome: 'success' }
      : { ...event, kind: 'PermissionDenied', outcome: 'denied' },
  ]);
  return { status: 200, body: answer };
};
