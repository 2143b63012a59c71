import { makeState, type State } from '../../access/state/state';
import { withSteps } from '../../access/state/with-steps';
import { describeExpectation, testerOn, type Tester, type TestFailure, type TestResult } from '../../access/tests';
import type { Resources } from '../../access/visibility';
import type { Change } from '../../core/binding';
import { lazy } from '../../core/collections';
import { warning, type Diagnostic } from '../../core/diagnostic';
import { describePlace, type Place } from '../../core/source';
import { number } from '../../core/text';
import type { AccessTest } from '../../repository/documents/documents';
import type { Refusal } from '../plan';
import { isReviewedExpiry, type Transition } from '../transition';
import type { Verdict } from './guard';

export function describeFailure(test: string, expectation: string, [first, ...more]: TestFailure[]): string {
  return `${test} expects that ${expectation}, but ${first!.message}${more.length > 0 ? ` (and ${number(more.length)} more)` : ''}`;
}

const describe = ({ test, expectation }: TestResult, failures: TestFailure[]) =>
  describeFailure(test, describeExpectation(expectation), failures);

export const testRefusal = (message: string, at: Place): Refusal => ({
  code: 'AccessTestFailed',
  message,
  hint: `change the policies, or the test at ${describePlace(at)}. There is no override`,
});

export const FAILS_ALREADY = 'it fails already; mend the access, or change the test';

export interface TestVerdict extends Verdict {
  /** Who would newly lose what a test says that they can do. */
  losing: string[];
}

/** The result if nothing had expired and nobody had left. What a change gives in place of an expired role is still given. */
function withoutExpiry(transition: Transition): State {
  const { before, desired, changes, definitions } = transition;
  const others = changes.flatMap((change): Change | [] => {
    if (!desired.gone.has(change.member) && !isReviewedExpiry(transition, change)) return change;
    return change.action === 'remove' ? [] : { action: 'add', member: change.member, grant: change.grant };
  });
  return withSteps(before, others, definitions);
}

/**
 * The failures that were not there `before`, and are there in each of the `later` states. They are compared for each
 * member and each resource, so an expectation that fails already cannot be used to let more through.
 */
function newFailures(
  { expectation, failures }: TestResult,
  before: Tester,
  later: [Tester, ...Tester[]],
): TestFailure[] {
  const [after] = later;
  if (after.matchesNobody(expectation))
    return !before.matchesNobody(expectation) && later.every((tester) => tester.matchesNobody(expectation))
      ? failures
      : [];
  return failures.flatMap(({ member }) => {
    const target = [...after.targets(expectation, member), ...before.targets(expectation, member)].find(
      (resource) =>
        !before.seemsToFail(expectation, member, resource) &&
        later.every((tester) => tester.failsOn(expectation, member, resource)),
    );
    return target === undefined ? [] : after.failureOn(expectation, member, target);
  });
}

/** What cannot be decided refuses nothing, so that it never holds up a revoke. */
function warnOfUndecided(result: TestResult): Diagnostic[] {
  if (result.undecided.length === 0) return [];
  const message = `this test cannot be decided: ${describe(result, result.undecided)}`;
  return [
    warning('PartialView', message, result.expectation.at, 'it guards nothing until the caller can read the roles'),
  ];
}

function judge(
  transition: Transition,
  evaluatorOf: Transition['evaluatorOf'],
  resourcesBefore?: Resources,
): TestVerdict {
  const { documents, desired } = transition;
  const testerOf = (state: State, resources?: Resources) =>
    testerOn(evaluatorOf(state, resources), desired, { listedOnly: true });
  const [before, after] = [testerOf(transition.before, resourcesBefore), testerOf(transition.after)];
  const unexpired = lazy(() => testerOf(withoutExpiry(transition)));
  const results = after.run(documents.tests);
  const verdict: TestVerdict = { refusals: [], diagnostics: results.flatMap(warnOfUndecided), losing: [] };
  for (const result of results.filter(({ failures }) => failures.length > 0)) {
    const { at } = result.expectation;
    const isNew = newFailures(result, before, [after]).length > 0;
    const caused = isNew ? newFailures(result, before, [after, unexpired()]) : [];
    if (caused.length > 0) {
      verdict.refusals.push(testRefusal(describe(result, caused), at));
      if (result.expectation.form === 'can') for (const { member } of caused) verdict.losing.push(member);
    } else {
      const hint = isNew ? 'access has expired, or someone has left; renew it, or change the test' : FAILS_ALREADY;
      verdict.diagnostics.push(warning('AccessTestFailed', describe(result, result.failures), at, hint));
    }
  }
  return verdict;
}

const hasSuspended = ({ inventory, byMember }: State) =>
  inventory.suspended.size > 0 ||
  [...byMember.values()].some((held) => held.some(({ state }) => state === 'suspended'));

function withNobodySuspended({ model, inventory, byMember }: State): State {
  const awake = [...byMember].map(([member, held]) => [member, held.map(({ state, ...binding }) => binding)] as const);
  return makeState(model, { ...inventory, suspended: new Set() }, new Map(awake));
}

/** Refuses what newly fails, of the tests that `picks` picks. `resourcesBefore` are the facts about resources at the base. */
export function accessTests(
  whole: Transition,
  picks: (test: AccessTest) => boolean,
  resourcesBefore?: Resources,
): TestVerdict {
  const documents = { ...whole.documents, tests: whole.documents.tests.filter(picks) };
  const [transition, { evaluatorOf }] = [{ ...whole, documents }, whole];
  const verdict = judge(transition, evaluatorOf, resourcesBefore);
  if (documents.tests.length === 0 || verdict.refusals.length > 0 || !hasSuspended(transition.after)) return verdict;
  // A suspension is lifted without any review here, so it does not excuse giving what a test forbids.
  const tests = documents.tests.map((test) => ({ ...test, expect: test.expect.filter(({ form }) => form !== 'can') }));
  const awake: Transition['evaluatorOf'] = (state, resources) => evaluatorOf(withNobodySuspended(state), resources);
  return {
    ...verdict,
    refusals: judge({ ...transition, documents: { ...documents, tests } }, awake, resourcesBefore).refusals,
  };
}
