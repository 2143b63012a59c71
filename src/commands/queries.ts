import { accessOf, can, parseMember, parseQuestion, whoCan } from '../access/queries';
import { fail } from '../core/diagnostic';
import { EXIT } from '../core/io';
import { accessText, canText, whoCanText } from '../output/answers';
import { printResult, type Context } from './wiring/context';
import { openWorld, type WorldSource } from './wiring/evaluator';

async function openFor(context: Context, options: WorldSource, who: string) {
  const { world, repository } = await openWorld(context, options);
  const member = parseMember(world.state, who);
  if (repository.desired.rosters?.has(member)) {
    fail(
      'InvalidMember',
      `${member} is not known to the backend, where each of its members is bound instead`,
      undefined,
      'ask about one of them',
    );
  }
  return { world, member, policies: repository.desired.bindings };
}

export async function canCommand(
  context: Context,
  options: WorldSource,
  who: string,
  permission: string,
  resource?: string,
): Promise<number> {
  const { world, member, policies } = await openFor(context, options, who);
  const question = parseQuestion(world.state, permission, resource);
  const answer = can(world, member, question, policies);
  printResult(context, answer, () => canText(member, question, answer, context.paint));
  return answer.allowed ? EXIT.done : EXIT.no;
}

export async function whoCanCommand(
  context: Context,
  options: WorldSource,
  permission: string,
  resource?: string,
): Promise<number> {
  const { world, repository } = await openWorld(context, options);
  const question = parseQuestion(world.state, permission, resource);
  const answer = whoCan(world, question, repository.desired.bindings);
  printResult(context, answer, () => whoCanText(question, answer, context.paint));
  return EXIT.done;
}

export async function accessCommand(context: Context, options: WorldSource, who: string): Promise<number> {
  const { world, member, policies } = await openFor(context, options, who);
  const access = accessOf(world, member, policies);
  printResult(context, { member, access }, () => accessText(member, access, context.paint));
  return EXIT.done;
}
