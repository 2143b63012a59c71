import { isOwn, runDuties, type DutyResult, type View } from '../../access/duties';
import { describeExpectation, testerOn } from '../../access/tests';
import { describePlace, type Place } from '../../core/source';
import { personOf } from '../../repository/people/accounts';
import { describeFailure } from '../guards/access-tests';
import type { Finding } from './finding';

function testFinding(system: string, who: Pick<Finding, 'person' | 'member'>, message: string, at: Place): Finding {
  return {
    code: 'AccessTestFailed',
    system,
    ...who,
    message,
    how: `mend the access, or change the test at ${describePlace(at)}`,
  };
}

/** A broken duty is put down to the first of its systems that was read. */
export function dutyFindings(results: DutyResult[], views: View[]): Finding[] {
  return results.flatMap(({ test, duty, systems, failures }) =>
    failures.flatMap((failure) => {
      const { system } = views.find((view) => systems.includes(view.system.name))!;
      const person = system.accounts.people.has(failure.member) ? failure.member : undefined;
      const member = system.accounts.members.get(failure.member) ?? failure.member;
      return testFinding(system.name, { person, member }, describeFailure(test, duty.text, [failure]), duty.at);
    }),
  );
}

export function testFindings(view: View): Finding[] {
  const { name, documents, desired, accounts } = view.system;
  const failed = testerOn(view.evaluator, desired, { listedOnly: true })
    .run(documents.tests)
    .flatMap(({ test, expectation, failures }) =>
      failures.map((failure) => {
        const who = { person: personOf(accounts, failure.member), member: failure.member };
        return testFinding(
          name,
          who,
          describeFailure(test, describeExpectation(expectation), [failure]),
          expectation.at,
        );
      }),
    );
  return [...failed, ...dutyFindings(runDuties([view], isOwn), [view])];
}
