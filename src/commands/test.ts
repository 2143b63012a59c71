import {
  isOwn,
  judgedByPolicies,
  neededBeside,
  runDuties,
  runSharedDuties,
  type DutyResult,
  type View,
} from '../access/duties';
import { describeExpectation, testerOn, type TestFailure, type TestResult } from '../access/tests';
import { successes } from '../core/attempt';
import { failOnErrors, warning } from '../core/diagnostic';
import { EXIT } from '../core/io';
import { positionOf, type Place } from '../core/source';
import { testsJunit, testsText, type TestReport } from '../output/tests';
import { checkVocabulary } from '../plan/vocabulary';
import type { Context } from './wiring/context';
import { openSources, type AnswerSource } from './wiring/evaluator';
import { andThen, anyFailed, chosen, eachSystem, printEach } from './wiring/systems';

function resultOf(
  test: string,
  expectation: string,
  at: Place,
  failures: TestFailure[],
): TestReport['results'][number] {
  const { file, line } = positionOf(at);
  return { test, expectation, file, line, passed: failures.length === 0, failures };
}

/** What cannot be decided has not passed. */
function expectationResult({ test, expectation, failures, undecided }: TestResult): TestReport['results'][number] {
  const isKnown = failures.length > 0 || undecided.length === 0;
  const result = resultOf(test, describeExpectation(expectation), expectation.at, isKnown ? failures : undecided);
  return isKnown ? result : { ...result, known: false };
}

const dutyResults = (results: DutyResult[]) =>
  results.map(({ test, duty, failures }) => resultOf(test, duty.text, duty.at, failures));

function reportOn(results: TestReport['results']): TestReport {
  const failed = results.filter(({ passed }) => !passed).length;
  return { passed: results.length - failed, failed, results };
}

function testSystem(view: View) {
  const { documents, desired } = view.system;
  const diagnostics = checkVocabulary(documents, view.evaluator.state);
  failOnErrors(diagnostics);
  const results = testerOn(view.evaluator, desired).run(documents.tests).map(expectationResult);
  return { ...reportOn([...results, ...dutyResults(runDuties([view], isOwn))]), diagnostics };
}

export async function test(context: Context, options: AnswerSource): Promise<number> {
  const { repository, fromPolicies, open } = await openSources(context, options);
  const { config, systems } = repository;
  // A system without tests need not be read.
  const wanted = chosen(context, systems).filter(({ named, documents }) => !named || documents.tests.length > 0);
  const views = await eachSystem(config, wanted, open);
  const reports = await andThen(config, views, testSystem);
  const read = successes(views).map(({ value }) => value);
  const others = neededBeside(
    read.map(({ system }) => system),
    systems,
  );
  const shared = dutyResults(runSharedDuties(read, others));
  const each = successes(reports).flatMap(({ system, value }) =>
    value.results.map((result) => (system.named ? { ...result, system: system.name } : result)),
  );
  const whole = reportOn([...each, ...shared]);
  const none = whole.results.length === 0 && !anyFailed(reports);
  const diagnostics = none
    ? [warning('NoTests', 'no AccessTest was found', undefined, 'write a document of "kind: AccessTest"')]
    : judgedByPolicies(fromPolicies ? [] : others);
  if (!config.hasSystems) reports[0]!.value!.diagnostics.push(...diagnostics);
  const text = () => (context.format === 'junit' ? testsJunit(whole) : testsText(whole, context.paint));
  const outer = { ...whole, results: shared, diagnostics };
  printEach(context, config, reports, text, outer);
  return anyFailed(reports) ? EXIT.failed : whole.failed > 0 ? EXIT.no : EXIT.done;
}
