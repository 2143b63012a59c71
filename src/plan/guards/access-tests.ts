import { makeState, type State } from '../../access/state/state';
import { withSteps } from '../../access/state/with-steps';
import { describeExpectation, testerOn, type Tester, type TestFailure, type TestResult } from '../../access/tests';
import type { Resources } from '../../access/visibility';
import type { Change } from '../../core/binding';
import { lazy } from '../../core/collections';
import { warning } from '../../core/diagnostic';
import { describePlace } from '../../core/source';
import { number } from '../../core/text';
import { isReviewedExpiry, type Transition } from '../transition';
import type { Verdict } from './guard';

function describe({ test, expectation }: TestResult, [first, ...more]: TestFailure[]): string {
  return `${test} expects that ${describeExpectation(expectation)}, but ${first!.message}${more.length > 0 ? ` (and ${number(more.length)} more)` : ''}`;
}

/** The result if nothing had expired. What a change gives in place of an expired role is still given. */
function withoutExpiry(transition: Transition): State {
  const { before, changes, definitions } = transition;
  const others = changes.flatMap((change): Change | [] => {
    if (!isReviewedExpiry(transition, change)) return change;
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
        !before.failsOn(expectation, member, resource) &&
        later.every((tester) => tester.failsOn(expectation, member, resource)),
    );
    return target === undefined ? [] : after.failureOn(expectation, member, target);
  });
}

function judge(transition: Transition, evaluatorOf: Transition['evaluatorOf'], resourcesBefore?: Resources): Verdict {
  const { documents, desired } = transition;
  const before = testerOn(evaluatorOf(transition.before, resourcesBefore), desired);
  const after = testerOn(evaluatorOf(transition.after), desired);
  const unexpired = lazy(() => testerOn(evaluatorOf(withoutExpiry(transition)), desired));
  const verdict: Verdict = { refusals: [], diagnostics: [] };
  for (const result of after.run(documents.tests).filter(({ failures }) => failures.length > 0)) {
    const { at } = result.expectation;
    const isNew = newFailures(result, before, [after]).length > 0;
    const caused = isNew ? newFailures(result, before, [after, unexpired()]) : [];
    if (caused.length > 0) {
      const hint = `change the policies, or the test at ${describePlace(at)}. There is no override`;
      verdict.refusals.push({ code: 'AccessTestFailed', message: describe(result, caused), hint });
    } else {
      const hint = isNew
        ? 'access has expired; renew it, or change the test'
        : 'it fails already; mend the access, or change the test';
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

/** Refuses what newly fails. `resourcesBefore` are the facts about resources at the base. */
export function accessTests(transition: Transition, resourcesBefore?: Resources): Verdict {
  const { documents, evaluatorOf } = transition;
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
