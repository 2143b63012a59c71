import { viewOfPolicies, type View } from '../access/duties';
import { createEvaluator, type Evaluator } from '../access/evaluator';
import { lacksFor } from '../access/prerequisites';
import type { Probe } from '../access/probes';
import { can, parseAccount, parseMember, systemsKnowing, whoCan } from '../access/queries';
import { parseQuestion } from '../access/questions';
import { accessOf } from '../access/rights';
import { memberSlips, resourceSlips } from '../access/slips';
import { withSeats } from '../access/state/teams';
import { successes } from '../core/attempt';
import { isPerson, isTeam, TEAM } from '../core/binding';
import { fail, Failure, warning, type Diagnostic } from '../core/diagnostic';
import { EXIT } from '../core/io';
import { notationOf, shown } from '../models/notation';
import { accessesText, canText, whoCanText } from '../output/answers';
import { titleOf } from '../output/plan-words';
import { personOf } from '../repository/people/accounts';
import { hasLeft, personKey, type Person } from '../repository/people/person';
import type { System } from '../repository/system';
import { printResult, type Context } from './wiring/context';
import { openSources, type AnswerSource } from './wiring/evaluator';
import { anyFailed, chosen, chosenOne, eachSystem, printEach } from './wiring/systems';

async function openOne(context: Context, options: AnswerSource, ...asked: string[]): Promise<View> {
  const { repository, open } = await openSources(context, options, asked);
  return open(chosenOne(context, repository.systems));
}

/** The member that is asked about, and what is doubtful about that name. */
function askAbout({ evaluator, system }: View, who: string) {
  const member = parseMember(system, who);
  if (system.desired.rosters?.has(member)) {
    fail(
      'InvalidMember',
      `${member} is not known to the backend, where each of its members is bound instead`,
      undefined,
      'ask about one of them',
    );
  }
  const person = personOf(system.accounts, member);
  if (!system.accounts.people.has(member))
    return { member, person, slips: person ? [] : memberSlips(evaluator.state, system.documents, member) };
  return { member, person: member, slips: [warning('NoAccount', `${member} has no known account in ${system.name}`)] };
}

const nameOfSystem = ({ named, name }: System) => (named ? name : undefined);

interface QueryOptions extends AnswerSource {
  /** One object, of the kind that the permission names. */
  name?: string;
  /** The groups in the member's token. */
  group?: string[];
}

function questionIn({ state }: Evaluator, { name }: QueryOptions, permission: string, resource?: string): Probe {
  if (name !== undefined && !state.model.actions?.kubernetes)
    fail('Usage', `the ${state.model.name} model has no rules about single objects`, undefined, 'leave out --name');
  return parseQuestion(state, name === undefined ? permission : `${permission}#${name}`, resource);
}

const asWritten = ({ model }: System, question: Probe): Probe => ({
  ...question,
  permission: shown(question.permission, notationOf(model)),
});

function withGroups(evaluator: Evaluator, member: string, { group }: QueryOptions): Evaluator {
  const { state } = evaluator;
  const teams = group?.map((name) => parseAccount(state, isTeam(name) ? name : TEAM + name));
  return teams ? createEvaluator(withSeats(state, member, teams, 'given by --group'), evaluator.options) : evaluator;
}

export async function canCommand(
  context: Context,
  options: QueryOptions,
  who: string,
  permission: string,
  resource?: string,
): Promise<number> {
  const view = await openOne(context, options, who);
  const { member, person, slips } = askAbout(view, who);
  const [system, evaluator] = [view.system, withGroups(view.evaluator, member, options)];
  const question = questionIn(evaluator, options, permission, resource);
  const asking = { policies: system.desired.bindings, teamsKnown: options.group !== undefined };
  const answer = can(evaluator, member, question, asking);
  const lacks = answer.allowed ? lacksFor(evaluator, member, `${question.permission}:${question.resource}`) : [];
  const warnings = [...slips, ...resourceSlips(evaluator.state, system.documents, question.resource), ...lacks];
  const text = () => canText(titleOf({ member, person }), asWritten(system, question), answer, context.paint);
  printResult(context, { system: nameOfSystem(system), ...answer }, text, warnings);
  return answer.allowed ? EXIT.done : EXIT.no;
}

export async function whoCanCommand(
  context: Context,
  options: QueryOptions,
  permission: string,
  resource?: string,
): Promise<number> {
  const { evaluator, system } = await openOne(context, options);
  const question = questionIn(evaluator, options, permission, resource);
  const found = whoCan(evaluator, question, system.desired.bindings);
  const members = found.members.map(({ member, ...rest }) => ({
    member,
    person: personOf(system.accounts, member),
    ...rest,
  }));
  const warnings = resourceSlips(evaluator.state, system.documents, question.resource);
  const answer = { ...found, members };
  printResult(
    context,
    { system: nameOfSystem(system), ...answer },
    () => whoCanText(asWritten(system, question), answer, context.paint),
    warnings,
  );
  return EXIT.done;
}

function accessIn(view: View, who: string, options: QueryOptions, doubts: Diagnostic[] = []) {
  const { member, person, slips } = askAbout(view, who);
  return {
    member,
    person,
    ...accessOf(withGroups(view.evaluator, member, options), member, view.system),
    diagnostics: [...doubts, ...slips],
  };
}

const onlyPolicies = (person: Person) =>
  `\nThat is what the policies grant. To see what is still live, run "rbac verify ${personKey(person)}".\n`;

export async function accessCommand(context: Context, options: QueryOptions, who: string): Promise<number> {
  const { repository, fromPolicies, commit, open } = await openSources(context, options, [who]);
  const { config, people } = repository;
  const all = systemsKnowing(chosen(context, repository.systems), who);
  // A team that is real somewhere is shown there, and elsewhere stands for its people.
  const real = all.filter((system) => !system.desired.rosters?.has(parseMember(system, who)));
  const answers = await eachSystem(config, real.length > 0 ? real : all, async (system) => {
    const view = await open(system).catch((cause: unknown) => {
      if (!fromPolicies || !system.named || !(cause instanceof Failure)) throw cause;
      return cause;
    });
    if (!(view instanceof Failure)) return accessIn(view, who, options);
    const message = `the roles could not be read (${view.message}), so the bindings are listed without what they allow`;
    return accessIn(viewOfPolicies(system), who, options, [warning('PartialView', message)]);
  });
  const person = people.get(successes(answers)[0]?.value.person ?? '');
  printEach(
    context,
    config,
    answers,
    () =>
      accessesText(successes(answers), isPerson(who) ? person : undefined, repository.now, context.paint) +
      (fromPolicies && !commit && person && hasLeft(person, repository.now) ? onlyPolicies(person) : ''),
  );
  return anyFailed(answers) ? EXIT.failed : EXIT.done;
}
