import { can, parseMember, parseQuestion, whoCan } from '../access/queries';
import { accessOf } from '../access/rights';
import { memberSlips, resourceSlips } from '../access/slips';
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
  return { evaluator, system, member, slips: memberSlips(evaluator.state, system.documents, member) };
}

export async function canCommand(
  context: Context,
  options: AnswerSource,
  who: string,
  permission: string,
  resource?: string,
): Promise<number> {
  const { evaluator, system, member, slips } = await openFor(context, options, who);
  const question = parseQuestion(evaluator.state, permission, resource);
  const answer = can(evaluator, member, question, system.desired.bindings);
  const warnings = [...slips, ...resourceSlips(evaluator.state, system.documents, question.resource)];
  printResult(context, answer, () => canText(member, question, answer, context.paint), warnings);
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
  const warnings = resourceSlips(evaluator.state, system.documents, question.resource);
  printResult(context, answer, () => whoCanText(question, answer, context.paint), warnings);
  return EXIT.done;
}

export async function accessCommand(context: Context, options: AnswerSource, who: string): Promise<number> {
  const { evaluator, system, member, slips } = await openFor(context, options, who);
  const answer = accessOf(evaluator, member, system);
  printResult(context, { member, ...answer }, () => accessText(member, answer, context.paint), slips);
  return EXIT.done;
}
