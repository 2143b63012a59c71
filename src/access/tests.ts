import { isTeam } from '../core/binding';
import { lazy } from '../core/collections';
import { glob, isPattern } from '../core/pattern';
import type { Desired } from '../repository/compile/desired';
import type { AccessTest, Expectation } from '../repository/documents/documents';
import type { Evaluator } from './evaluator';
import { explain } from './explain';
import { withMembers } from './state/teams';
import { targetsOf } from './targets';

export interface TestResult {
  test: string;
  expectation: Expectation;
  failures: { member: string; message: string }[];
}

export function describeExpectation({ form, members, permission, resource }: Expectation): string {
  const names = members.map(({ value }) => value).join(', ');
  const subject = form === 'only' ? (names ? `only ${names} can` : 'nobody can') : `${names} ${form}`;
  return `${subject} ${permission.value} on ${resource}`;
}

export function runTests(tests: AccessTest[], evaluator: Evaluator, desired: Desired): TestResult[] {
  const everyone = lazy(() => evaluator.everyone());

  /** Whom a name in a test stands for. A team is its people, and also itself where `itself` says so. */
  function subjects(name: string, itself: boolean): string[] {
    if (isPattern(name)) {
      const matches = glob(name);
      if (!isTeam(name)) return everyone().filter(matches);
      return [...new Set([...evaluator.state.byMember.keys(), ...(desired.rosters?.keys() ?? [])])]
        .filter(matches)
        .flatMap((team) => subjects(team, itself));
    }
    if (!isTeam(name)) return [name];
    const inside = desired.rosters?.get(name)?.() ?? [...withMembers(evaluator.state, [name])];
    const people = inside.filter((member) => !isTeam(member) || evaluator.state.inventory.unlistedTeams.has(member));
    return itself || people.length === 0 ? [...new Set([name, ...people])] : people;
  }

  function failuresOf({
    form,
    members,
    permission: { value: permission },
    resource,
  }: Expectation): TestResult['failures'] {
    const named = new Set(members.flatMap(({ value }) => subjects(value, form === 'cannot')));
    if (form === 'can' && named.size === 0)
      return [{ member: members[0]!.value, message: `${members[0]!.value} matches nobody` }];
    const asked = form === 'only' ? everyone().filter((member) => !named.has(member)) : [...named].sort();
    return asked.flatMap((member) => {
      for (const target of targetsOf(evaluator, member, resource)) {
        const decision = evaluator.decide(member, permission, target);
        if (decision.allowed === (form === 'can')) continue;
        return {
          member,
          message: explain(evaluator, member, permission, target, decision, desired.bindings)[0]!.message,
        };
      }
      return [];
    });
  }

  return tests.flatMap(({ name, expect }) =>
    expect.map((expectation) => ({ test: name, expectation, failures: failuresOf(expectation) })),
  );
}
