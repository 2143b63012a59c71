import { accessOf, can, parseMember, parseQuestion, whoCan } from '../access/queries';
import { fail } from '../core/diagnostic';
import { EXIT } from '../core/io';
import { accessText, canText, whoCanText } from '../output/answers';
import { printResult, type Context } from './wiring/context';
import { openEvaluator, type AnswerSource } from './wiring/evaluator';

async function openFor(context: Context, options: AnswerSource, who: string) {
  const { evaluator, system } = await openEvaluator(context, options);
  const member = parseMember(evaluator.state, who);
  if (system.desired.rosters?.has(member)) {
    fail(
      'InvalidMember',
      `${member} is not known to the backend, where each of its members is bound instead`,
      undefined,
      'ask about one of them',
    );
  }
  return { evaluator, member, policies: system.desired.bindings };
}

export async function canCommand(
  context: Context,
  options: AnswerSource,
  who: string,
  permission: string,
  resource?: string,
): Promise<number> {
  const { evaluator, member, policies } = await openFor(context, options, who);
  const question = parseQuestion(evaluator.state, permission, resource);
  const answer = can(evaluator, member, question, policies);
  printResult(context, answer, () => canText(member, question, answer, context.paint));
  return answer.allowed ? EXIT.done : EXIT.no;
}

export async function whoCanCommand(
  context: Context,
  options: AnswerSource,
  permission: string,
  resource?: string,
): Promise<number> {
  const { evaluator, system } = await openEvaluator(context, options);
  const question = parseQuestion(evaluator.state, permission, resource);
  const answer = whoCan(evaluator, question, system.desired.bindings);
  printResult(context, answer, () => whoCanText(question, answer, context.paint));
  return EXIT.done;
}

export async function accessCommand(context: Context, options: AnswerSource, who: string): Promise<number> {
  const { evaluator, member, policies } = await openFor(context, options, who);
  const access = accessOf(evaluator, member, policies);
  printResult(context, { member, access }, () => accessText(member, access, context.paint));
  return EXIT.done;
}
