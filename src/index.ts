import { resolve } from 'node:path';
import type { FullAnswer as Answer } from './access/answer';
import { neededBeside } from './access/duties';
import { createEvaluator } from './access/evaluator';
import { overTime } from './access/expiry';
import { can, parseMember } from './access/queries';
import { parseQuestion } from './access/questions';
import { stateOfPolicies } from './access/state/from-policies';
import { liveStateOf } from './access/state/live';
import type { State } from './access/state/state';
import { checkLoad, checkPlan, checkQuestion } from './arguments';
import type { Binding } from './core/binding';
import { fail, failOnErrors, Failure, inOrder, type Diagnostic } from './core/diagnostic';
import { FORMAT_VERSION, type Snapshot } from './core/snapshot';
import type { SourceLine } from './core/source';
import { some } from './core/text';
import { allowedBy } from './plan/guards/overrides';
import { makePlan } from './plan/make-plan';
import type { Plan } from './plan/plan';
import { judgeTogether } from './plan/together';
import type { Desired } from './repository/compile/desired';
import { unknownSystem } from './repository/config/config';
import { loadConfig } from './repository/config/load';
import { locate, realFolder } from './repository/config/locate';
import { identify } from './repository/identify';
import { diagnosticsFor, loadRepository, type Repository } from './repository/load';
import { workingTree } from './repository/sources/working-tree';
import { compiledSnapshot, customRoles, type System } from './repository/system';
import { checkJson } from './syntax/json';
import { SNAPSHOT } from './syntax/snapshot';

export { Failure } from './core/diagnostic';
export type { Answer, Binding, Diagnostic, Plan, Snapshot };

/** Policies that were read without errors. Pass them to the other functions. */
export interface Policies {
  readonly model: string;
  /** The warnings. */
  readonly diagnostics: readonly Diagnostic[];
}

export interface Compiled extends Snapshot {
  bindings: (Binding & { person?: string; policies: string[]; sources: SourceLine[] })[];
}

export interface LoadSettings {
  config?: string;
  /** Which of the `systems` in rbac.yaml, where there are several. */
  system?: string;
  /** Judges expiry at this moment for good. Without it, each call judges by the clock. */
  now?: Date;
}

export interface PlanSettings {
  prune?: boolean;
  only?: 'expired';
  allow?: ('mass-removal' | 'new-admins' | 'self-lockout' | 'only-system-admin')[];
}

export interface Question {
  member: string;
  permission: string;
  resource?: string;
}

/** Kept out of `Policies`, so that the internals are no part of the public interface. */
const loaded = new WeakMap<Policies, { system: () => System; others: () => System[] }>();

const loadedAs = (policies: Policies) =>
  loaded.get(policies) ?? fail('Usage', 'these policies did not come from load()');
const systemOf = (policies: Policies): System => loadedAs(policies).system();
const checked = (snapshot: Snapshot) => checkJson<Snapshot>(snapshot, 'the argument', SNAPSHOT);

function systemNamed({ systems }: Repository, name: string | undefined): System {
  const found =
    name === undefined && systems.length === 1 ? systems[0] : systems.find((system) => system.name === name);
  if (name !== undefined && !found) throw new Failure([unknownSystem(systems, name)]);
  return (
    found ??
    fail(
      'Usage',
      'this repository has several systems',
      undefined,
      `pass {system} with one of ${some(
        systems.map((system) => system.name),
        15,
      )}`,
    )
  );
}

/** Reads the policies of a folder, as the commands do. Throws a `Failure` that holds every error. */
export async function load(folder = '.', settings: LoadSettings = {}): Promise<Policies> {
  checkLoad(folder, settings);
  const fixed = settings.now?.getTime();
  const clock = () => fixed ?? Date.now();
  const { root, file } = locate(realFolder(resolve(folder), folder), settings.config);
  const tree = workingTree(root);
  const repository = await loadRepository(tree, await loadConfig(tree, file), { now: clock() });
  const system = systemNamed(repository, settings.system);
  const diagnostics = diagnosticsFor(repository, [system]);
  failOnErrors(diagnostics);
  const policies = { model: system.model.name, diagnostics };
  const [systemAt, othersAt] = [overTime(system), neededBeside([system], repository.systems).map(overTime)];
  loaded.set(policies, { system: () => systemAt(clock()), others: () => othersAt.map((at) => at(clock())) });
  return policies;
}

/** The desired bindings, each with the policies that grant it. */
export function compile(policies: Policies): Compiled {
  return { formatVersion: FORMAT_VERSION, ...compiledSnapshot(systemOf(policies)) };
}

/**
 * The plan against a snapshot. A guard's verdict is in its `refusals`, and is not thrown. A shared test judges any
 * other system by its policies.
 */
export function plan(policies: Policies, live: Snapshot, settings: PlanSettings = {}): Plan {
  checkPlan(settings);
  const { prune = true, only, allow = [] } = settings;
  const planned = makePlan(systemOf(policies), checked(live), { prune, only, allowed: new Map(allowedBy(allow)) });
  const { refusals, diagnostics } = judgeTogether([planned], loadedAs(policies).others());
  const own = planned.plan;
  return {
    ...own,
    refusals: [...own.refusals, ...refusals],
    diagnostics: inOrder([...own.diagnostics, ...diagnostics]),
  };
}

/** Each compilation is indexed once, however many questions it answers. */
const states = new WeakMap<Desired, State>();

function stateOf(system: System): State {
  const { desired, model } = system;
  if (!states.has(desired)) states.set(desired, stateOfPolicies(desired, model, { roles: customRoles(system) }));
  return states.get(desired)!;
}

/** Returns a function that decides questions, from the policies or from a snapshot. The work of indexing is done once. */
export function evaluate(policies: Policies, live?: Snapshot): (question: Question) => Answer {
  const { model } = systemOf(policies);
  const liveState = live === undefined || live === null ? undefined : liveStateOf(systemOf(policies), checked(live));
  const loadedSystem = systemOf(policies);
  const { accounts } = liveState ? identify(loadedSystem, liveState.inventory.ids).system : loadedSystem;
  return (question) => {
    checkQuestion(question);
    const { member, permission, resource } = question;
    const system = systemOf(policies);
    const state = liveState ?? stateOf(system);
    // An evaluator remembers each resource that it was asked about, so none outlives its question.
    const evaluator = createEvaluator(state, { resources: system.documents.resources, unexpanded: !liveState });
    return can(evaluator, parseMember({ model, accounts }, member), parseQuestion(state, permission, resource), {
      policies: system.desired.bindings,
    });
  };
}
