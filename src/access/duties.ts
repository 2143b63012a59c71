import { groupBy, sortedUnique } from '../core/collections';
import { warning, type Diagnostic } from '../core/diagnostic';
import type { AccessTest, Duty, DutySide } from '../repository/documents/documents';
import { personOf } from '../repository/people/accounts';
import { customRoles, type System } from '../repository/system';
import { createEvaluator, type Evaluator } from './evaluator';
import { overlap } from './overlap';
import { stateOfPolicies, type Meanings } from './state/from-policies';
import { testerOn, type Tester, type TestFailure } from './tests';

/** One system at one moment. */
export interface View {
  system: System;
  evaluator: Evaluator;
  /** True where the policies stand in for a live state that was not read. */
  unread?: boolean;
}

export interface DutyResult {
  test: string;
  duty: Duty;
  /** The systems that it is about. */
  systems: string[];
  /** Each names a person, or an account that is nobody's. */
  failures: TestFailure[];
}

/** A system as its policies describe it. Where only the backend defines the roles, nobody knows what they give. */
export const viewOfPolicies = (system: System, meanings: Meanings = { roles: customRoles(system) }): View => ({
  system,
  evaluator: createEvaluator(stateOfPolicies(system.desired, system.model, meanings), {
    resources: system.documents.resources,
    unexpanded: true,
  }),
});

/** What was not read is not known to be harmless. */
function mightHold({ evaluator }: View, tester: Tester, side: DutySide): TestFailure[] {
  const covers = (held: string) => evaluator.covering(side.resource).some((name) => overlap(name, held) !== undefined);
  return [...tester.subjects(side)].flatMap((member) => {
    const held = evaluator.holdings
      .of(member)
      .all.find(({ powers, grant }) => !powers.defined && covers(grant.resource));
    return held ? { member, message: `${member} holds ${held.binding.grant}, whose rules were not read` } : [];
  });
}

/** Who can do one half of a duty, and how. The backend's built-in admin is no person. */
function holdersOf(view: View, side: DutySide): [string, string][] {
  const { system, evaluator, unread } = view;
  const tester = testerOn(evaluator, system.desired);
  return [
    ...(unread || evaluator.state.inventory.unread.includes('roles') ? mightHold(view, tester, side) : []),
    ...tester.failuresOf(side),
  ]
    .filter(({ member }) => !evaluator.state.inventory.builtinAdmins.has(member) || system.accounts.holders.has(member))
    .map(({ member, message }) => [
      personOf(system.accounts, member) ?? member,
      system.named ? `in ${system.name}, ${message}` : message,
    ]);
}

/** Runs each `notBoth` of the tests that `picks` picks. */
export function runDuties(views: View[], picks: (test: AccessTest) => boolean): DutyResult[] {
  const halves = views.flatMap((view) =>
    view.system.documents.tests.filter(picks).flatMap(({ name, sides }) => sides.map((side) => ({ view, name, side }))),
  );
  return [...groupBy(halves, ({ side }) => side.duty)].map(([duty, parts]) => {
    const holders = (index: number) =>
      new Map(parts.flatMap(({ view, side }) => (side.side === index ? holdersOf(view, side) : [])));
    const [first, second] = [holders(0), holders(1)];
    const failures = [...first.keys()]
      .filter((member) => second.has(member))
      .sort()
      .map((member) => ({ member, message: `${member} can do both: ${first.get(member)}; and ${second.get(member)}` }));
    return { test: parts[0]!.name, duty, systems: sortedUnique(parts.map(({ view }) => view.system.name)), failures };
  });
}

export const isShared = ({ shared }: AccessTest): boolean => shared === true;
export const isOwn = (test: AccessTest): boolean => !isShared(test);

/** The systems that a shared `notBoth` about any of these needs besides. */
export function neededBeside(chosen: System[], all: System[]): System[] {
  const dutiesOf = ({ documents }: System) => documents.tests.flatMap(({ sides }) => sides.map(({ duty }) => duty));
  const [duties, names] = [new Set(chosen.flatMap(dutiesOf)), new Set(chosen.map(({ name }) => name))];
  return all.filter((system) => !names.has(system.name) && dutiesOf(system).some((duty) => duties.has(duty)));
}

/** The shared duties about any of the `views`. Another system that one needs is judged by its policies. */
export function runSharedDuties(views: View[], others: System[]): DutyResult[] {
  const names = new Set(views.map(({ system }) => system.name));
  const unread = others.map((system) => ({ ...viewOfPolicies(system), unread: true }));
  return runDuties([...views, ...unread], isShared).filter(({ systems }) => systems.some((name) => names.has(name)));
}

/** The policies may differ from what is live, so a duty that passes by them is not proved. */
export const judgedByPolicies = (others: System[]): Diagnostic[] =>
  others.map(({ name }) =>
    warning(
      'PartialView',
      `${name} was not read, so a "notBoth" judges it by its policies`,
      undefined,
      'run "rbac verify" on all systems afterwards',
    ),
  );
