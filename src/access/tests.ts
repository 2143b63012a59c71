import { isTeam } from '../core/binding';
import { lazy, memoize } from '../core/collections';
import { glob, isPattern } from '../core/pattern';
import type { Desired } from '../repository/compile/desired';
import { subjectOf, type AccessTest, type Expectation } from '../repository/documents/documents';
import type { Evaluator } from './evaluator';
import { explain } from './explain';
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
}

export function describeExpectation(expectation: Expectation): string {
  const [{ form, permission, resource }, names] = [expectation, subjectOf(expectation)];
  const subject = form === 'only' ? (names ? `only ${names} can` : 'nobody can') : `${names} ${form}`;
  return `${subject} ${permission.value} on ${resource}`;
}

/** Runs expectations on one state. */
export function testerOn(evaluator: Evaluator, desired: Desired) {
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

  const failsOn = (expectation: Expectation, member: string, target: string): boolean =>
    subjects(expectation).has(member) &&
    evaluator.decide(member, permissionOf(expectation), target).allowed !== (expectation.form === 'can');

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

  const run = (tests: AccessTest[]): TestResult[] =>
    tests.flatMap(({ name, expect }) =>
      expect.map((expectation) => ({ test: name, expectation, failures: failuresOf(expectation) })),
    );
  return { run, subjects, failuresOf, targets, failsOn, failureOn, matchesNobody };
}

export type Tester = ReturnType<typeof testerOn>;
