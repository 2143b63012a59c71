import type { Evaluator } from '../../access/evaluator';
import { describeExpectation, runTests, type TestResult } from '../../access/tests';
import { lazy } from '../../core/collections';
import { warning, type Diagnostic } from '../../core/diagnostic';
import { describePlace } from '../../core/source';
import { number } from '../../core/text';
import type { Desired } from '../../repository/compile/desired';
import type { AccessTest } from '../../repository/documents/documents';
import type { Refusal } from '../plan';
import type { Verdict } from './guard';

export interface TestEvaluators {
  before: Evaluator;
  after: Evaluator;
  /** The result if nothing had expired. */
  unexpired: () => Evaluator;
}

function describe({ test, expectation }: TestResult, [first, ...more]: TestResult['failures']): string {
  return `${test} expects that ${describeExpectation(expectation)}, but ${first!.message}${more.length > 0 ? ` (and ${number(more.length)} more)` : ''}`;
}

/**
 * Refuses what newly fails. Failures are compared member by member, so an expectation that fails already cannot be
 * used to let one more member through.
 */
export function accessTests(tests: AccessTest[], evaluators: TestEvaluators, desired: Desired): Verdict {
  const failing = (evaluator: () => Evaluator) =>
    lazy(() =>
      runTests(tests, evaluator(), desired).map(({ failures }) => new Set(failures.map(({ member }) => member))),
    );
  const [before, unexpired] = [failing(() => evaluators.before), failing(evaluators.unexpired)];
  const refusals: Refusal[] = [];
  const diagnostics: Diagnostic[] = [];
  runTests(tests, evaluators.after, desired).forEach((result, index) => {
    if (result.failures.length === 0) return;
    const { at } = result.expectation;
    const fresh = result.failures.filter(({ member }) => !before()[index]!.has(member));
    const caused = fresh.filter(({ member }) => unexpired()[index]!.has(member));
    if (caused.length > 0) {
      refusals.push({
        code: 'AccessTestFailed',
        message: describe(result, caused),
        hint: `change the policies, or the test at ${describePlace(at)}. There is no override`,
      });
    } else {
      const hint =
        fresh.length > 0
          ? 'access has expired; renew it, or change the test'
          : 'it fails already; mend the access, or change the test';
      diagnostics.push(warning('AccessTestFailed', describe(result, result.failures), at, hint));
    }
  });
  return { refusals, diagnostics };
}
