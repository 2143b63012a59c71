import { describeExpectation, testerOn } from '../access/tests';
import { failOnErrors, warning } from '../core/diagnostic';
import { EXIT } from '../core/io';
import { positionOf } from '../core/source';
import { testsJunit, testsText } from '../output/tests';
import { checkVocabulary } from '../plan/vocabulary';
import { printResult, type Context } from './wiring/context';
import { openEvaluator, type AnswerSource } from './wiring/evaluator';

export async function test(context: Context, options: AnswerSource): Promise<number> {
  const { evaluator, system } = await openEvaluator(context, options);
  const { documents, desired } = system;
  const diagnostics = checkVocabulary(documents, evaluator.state);
  failOnErrors(diagnostics);
  const results = testerOn(evaluator, desired)
    .run(documents.tests)
    .map(({ test, expectation, failures }) => {
      const { file, line } = positionOf(expectation.at);
      return {
        test,
        expectation: describeExpectation(expectation),
        file,
        line,
        passed: failures.length === 0,
        failures,
      };
    });
  const failed = results.filter(({ passed }) => !passed).length;
  const report = { passed: results.length - failed, failed, results };
  if (results.length === 0)
    diagnostics.push(
      warning('NoTests', 'no AccessTest was found', undefined, 'write a document of "kind: AccessTest"'),
    );
  printResult(
    context,
    report,
    () => (context.format === 'junit' ? testsJunit(report) : testsText(report, context.paint)),
    diagnostics,
  );
  return failed > 0 ? EXIT.no : EXIT.done;
}
