import { resolve } from 'node:path';
import { createWorld, type World } from './access/evaluator';
import { can, parseMember, parseQuestion } from './access/queries';
import { stateOfPolicies } from './access/state/from-policies';
import { toState } from './access/state/state';
import type { Answer } from './core/answers';
import type { Binding } from './core/binding';
import { fail, failOnErrors, type Diagnostic } from './core/diagnostic';
import { FORMAT_VERSION, type Snapshot } from './core/snapshot';
import type { SourceLine } from './core/source';
import { allowedBy } from './plan/guards/overrides';
import { review } from './plan/make-plan';
import type { Plan } from './plan/plan';
import { loadSettings } from './repository/config/load';
import { locate, realFolder } from './repository/config/locate';
import { compiledSnapshot, customRoles, loadRepository, type Repository } from './repository/load';
import { workingTree } from './repository/sources/working-tree';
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

export interface PlanSettings {
  prune?: boolean;
  only?: 'expired';
  allow?: ('mass-removal' | 'self-lockout' | 'only-system-admin')[];
}

export interface Question {
  member: string;
  permission: string;
  resource?: string;
}

/** Kept out of `Policies`, so that the internals are no part of the public interface. */
const repositories = new WeakMap<Policies, Repository>();

const repositoryOf = (policies: Policies): Repository =>
  repositories.get(policies) ?? fail('Usage', 'these policies did not come from load()');
const checked = (snapshot: Snapshot) => checkJson<Snapshot>(snapshot, 'the argument', SNAPSHOT);

/** Reads the policies of a folder, as the commands do. Throws a `Failure` that holds every error. */
export async function load(
  folder = '.',
  { config, now = new Date() }: { config?: string; now?: Date } = {},
): Promise<Policies> {
  const { root, file } = locate(realFolder(resolve(folder), folder), config);
  const tree = workingTree(root);
  const repository = await loadRepository(tree, await loadSettings(tree, file), { now: +now });
  failOnErrors(repository.diagnostics);
  const policies = { model: repository.model.name, diagnostics: repository.diagnostics };
  repositories.set(policies, repository);
  return policies;
}

/** The desired bindings, each with the policies that grant it. */
export function compile(policies: Policies): Compiled {
  return { formatVersion: FORMAT_VERSION, ...compiledSnapshot(repositoryOf(policies)) };
}

/** The plan against a snapshot. A guard's verdict is in its `refusals`, and is not thrown. */
export function plan(policies: Policies, live: Snapshot, { prune = true, only, allow = [] }: PlanSettings = {}): Plan {
  return review(repositoryOf(policies), checked(live), { prune, only, allowed: new Map(allowedBy(allow)) }).plan;
}

/** Returns a function that decides questions, from the policies or from a snapshot. The work of indexing is done once. */
export function evaluate(policies: Policies, live?: Snapshot): (question: Question) => Answer {
  const repository = repositoryOf(policies);
  const { model, desired, documents } = repository;
  const state = live ? toState(checked(live), model) : stateOfPolicies(desired, model, customRoles(repository));
  // A world remembers each resource that it was asked about, so none outlives its question.
  const world = (): World => createWorld(state, { resources: documents.resources, unexpanded: !live });
  return ({ member, permission, resource }) =>
    can(world(), parseMember(state, member), parseQuestion(state, permission, resource), desired.bindings);
}
