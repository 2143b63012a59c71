import { resolve } from 'node:path';
import type { FullAnswer as Answer } from './access/answer';
import { createEvaluator } from './access/evaluator';
import { overTime } from './access/expiry';
import { can, parseMember, parseQuestion } from './access/queries';
import { stateOfPolicies } from './access/state/from-policies';
import { toState, type State } from './access/state/state';
import { checkLoad, checkPlan, checkQuestion } from './arguments';
import type { Binding } from './core/binding';
import { fail, failOnErrors, type Diagnostic } from './core/diagnostic';
import { FORMAT_VERSION, type Snapshot } from './core/snapshot';
import type { SourceLine } from './core/source';
import { allowedBy } from './plan/guards/overrides';
import { makePlan } from './plan/make-plan';
import type { Plan } from './plan/plan';
import type { Desired } from './repository/compile/desired';
import { loadConfig } from './repository/config/load';
import { locate, realFolder } from './repository/config/locate';
import { loadRepository } from './repository/load';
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
  bindings: (Binding & { policies: string[]; sources: SourceLine[] })[];
}

export interface LoadSettings {
  config?: string;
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
const systems = new WeakMap<Policies, () => System>();

const systemOf = (policies: Policies): System =>
  systems.get(policies)?.() ?? fail('Usage', 'these policies did not come from load()');
const checked = (snapshot: Snapshot) => checkJson<Snapshot>(snapshot, 'the argument', SNAPSHOT);

/** Reads the policies of a folder, as the commands do. Throws a `Failure` that holds every error. */
export async function load(folder = '.', settings: LoadSettings = {}): Promise<Policies> {
  checkLoad(folder, settings);
  const fixed = settings.now?.getTime();
  const clock = () => fixed ?? Date.now();
  const { root, file } = locate(realFolder(resolve(folder), folder), settings.config);
  const tree = workingTree(root);
  const { system, diagnostics } = await loadRepository(tree, await loadConfig(tree, file), { now: clock() });
  failOnErrors(diagnostics);
  const policies = { model: system.model.name, diagnostics };
  const systemAt = overTime(system);
  systems.set(policies, () => systemAt(clock()));
  return policies;
}

/** The desired bindings, each with the policies that grant it. */
export function compile(policies: Policies): Compiled {
  return { formatVersion: FORMAT_VERSION, ...compiledSnapshot(systemOf(policies)) };
}

/** The plan against a snapshot. A guard's verdict is in its `refusals`, and is not thrown. */
export function plan(policies: Policies, live: Snapshot, settings: PlanSettings = {}): Plan {
  checkPlan(settings);
  const { prune = true, only, allow = [] } = settings;
  return makePlan(systemOf(policies), checked(live), { prune, only, allowed: new Map(allowedBy(allow)) }).plan;
}

/** Each compilation is indexed once, however many questions it answers. */
const states = new WeakMap<Desired, State>();

function stateOf(system: System): State {
  const { desired, model } = system;
  if (!states.has(desired)) states.set(desired, stateOfPolicies(desired, model, customRoles(system)));
  return states.get(desired)!;
}

/** Returns a function that decides questions, from the policies or from a snapshot. The work of indexing is done once. */
export function evaluate(policies: Policies, live?: Snapshot): (question: Question) => Answer {
  const { model } = systemOf(policies);
  const liveState = live === undefined || live === null ? undefined : toState(checked(live), model);
  return (question) => {
    checkQuestion(question);
    const { member, permission, resource } = question;
    const system = systemOf(policies);
    const state = liveState ?? stateOf(system);
    // An evaluator remembers each resource that it was asked about, so none outlives its question.
    const evaluator = createEvaluator(state, { resources: system.documents.resources, unexpanded: !liveState });
    return can(
      evaluator,
      parseMember(state, member),
      parseQuestion(state, permission, resource),
      system.desired.bindings,
    );
  };
}
