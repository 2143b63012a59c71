import { isTeam } from '../core/binding';
import { lazy, memoize } from '../core/collections';
import { glob, isPattern } from '../core/pattern';
import type { Desired } from '../repository/compile/desired';
import { subjectOf, type AccessTest, type Expectation } from '../repository/documents/documents';
import type { Evaluator } from './evaluator';
import { explain } from './explain';
import { byUnreadRoles, unreadParts } from './near-misses';
import { meaningOf } from './questions';
import { peopleIn, standsForPeople } from './state/teams';
import { targetsOf } from './targets';

export interface TestFailure {
  member: string;
  message: string;
}

export interface TestResult {
  test: string;
  expectation: Expectation;
  failures: TestFailure[];
  /** Those of whom it cannot be decided, because something was not read. */
  undecided: TestFailure[];
}

export function describeExpectation(expectation: Expectation): string {
  const [{ form, permission, resource }, names] = [expectation, subjectOf(expectation)];
  const subject = form === 'only' ? (names ? `only ${names} can` : 'nobody can') : `${names} ${form}`;
  return `${subject} ${permission.value} on ${resource}`;
}

/**
 * Runs expectations on one state. With `listedOnly` they are about the resources that were read, so what is bound above
 * those leaves none undecided.
 */
export function testerOn(evaluator: Evaluator, desired: Desired, { listedOnly = false } = {}) {
  const { state } = evaluator;
  const everyone = lazy(() => evaluator.everyone());

  /** Whom a name in a test stands for. A team is its people, and also itself where `itself` says so. */
  function standsFor(name: string, itself: boolean): string[] {
    if (isPattern(name)) {
      const matches = glob(name);
      if (!isTeam(name)) return everyone().filter(matches);
      return [...new Set([...state.byMember.keys(), ...(desired.rosters?.keys() ?? [])])]
        .filter(matches)
        .flatMap((team) => standsFor(team, itself));
    }
    if (!isTeam(name)) return [name];
    const people =
      desired.rosters
        ?.get(name)?.()
        .filter((member) => standsForPeople(state, member)) ?? peopleIn(state, [name]);
    return itself || people.length === 0 ? [...new Set([name, ...people])] : people;
  }

  /** The members of whom an expectation says something. */
  const subjects = memoize(({ form, members }: Expectation) => {
    const named = new Set(members.flatMap(({ value }) => standsFor(value, form === 'cannot')));
    return new Set(form === 'only' ? everyone().filter((member) => !named.has(member)) : [...named].sort());
  });

  const targets = ({ resource }: Expectation, member: string) => targetsOf(evaluator, member, resource);

  const permissionOf = memoize(({ permission }: Expectation) => meaningOf(state, permission.value).value);

  const allows = (expectation: Expectation, member: string, target: string): boolean =>
    evaluator.decide(member, permissionOf(expectation), target).allowed;

  /** What was not read, and could turn a denial here into a yes. */
  function doubtOn(expectation: Expectation, member: string, resource: string): string | undefined {
    if (state.inventory.unread.length === 0 || allows(expectation, member, resource)) return undefined;
    const question = { permission: permissionOf(expectation), resource };
    return (listedOnly ? byUnreadRoles : unreadParts)(evaluator, member, question, desired.bindings)[0]?.message;
  }

  /** Whether what was read goes against an expectation. It fails only if what was not read cannot change that. */
  const seemsToFail = (expectation: Expectation, member: string, target: string): boolean =>
    subjects(expectation).has(member) && allows(expectation, member, target) !== (expectation.form === 'can');

  const failsOn = (expectation: Expectation, member: string, target: string): boolean =>
    seemsToFail(expectation, member, target) && doubtOn(expectation, member, target) === undefined;

  function failureOn(expectation: Expectation, member: string, target: string): TestFailure {
    const permission = permissionOf(expectation);
    const decision = evaluator.decide(member, permission, target);
    return { member, message: explain(evaluator, member, permission, target, decision, desired.bindings)[0]!.message };
  }

  const matchesNobody = (expectation: Expectation) => expectation.form === 'can' && subjects(expectation).size === 0;

  function failuresOf(expectation: Expectation): TestFailure[] {
    const name = expectation.members[0]?.value;
    if (matchesNobody(expectation)) return [{ member: name!, message: `${name} matches nobody` }];
    return [...subjects(expectation)].flatMap((member) => {
      const target = targets(expectation, member).find((resource) => failsOn(expectation, member, resource));
      return target === undefined ? [] : failureOn(expectation, member, target);
    });
  }

  function undecidedOf(expectation: Expectation): TestFailure[] {
    return [...(state.inventory.unread.length > 0 ? subjects(expectation) : [])].flatMap((member) => {
      const doubts = targets(expectation, member).map((target) => doubtOn(expectation, member, target));
      const message = doubts.find(Boolean);
      return message === undefined ? [] : { member, message };
    });
  }

  const run = (tests: AccessTest[]): TestResult[] =>
    tests.flatMap(({ name, expect }) =>
      expect.map((expectation) => ({
        test: name,
        expectation,
        failures: failuresOf(expectation),
        undecided: undecidedOf(expectation),
      })),
    );
  return { run, subjects, failuresOf, targets, failsOn, seemsToFail, failureOn, matchesNobody };
}

export type Tester = ReturnType<typeof testerOn>;
