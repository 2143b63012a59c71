import { createWorld, type World } from '../../access/evaluator';
import { stateOfPolicies } from '../../access/state/from-policies';
import { toState } from '../../access/state/state';
import { failOnErrors } from '../../core/diagnostic';
import { customRoles, loadRepository, type Repository } from '../../repository/load';
import { openProject, type Context } from './context';
import { readLive } from './live';

export interface WorldSource {
  remote?: boolean;
  live?: string;
}

/** What a query is answered from: the policies, the provider or a snapshot. The facts about resources are always the repository's. */
export async function openWorld(
  context: Context,
  { remote, live }: WorldSource,
): Promise<{ world: World; repository: Repository; source: string }> {
  const project = await openProject(context);
  const repository = await loadRepository(project.tree, project.settings, {
    now: +context.now(),
    skip: live ? [project.pathOf(live)] : [],
  });
  const { model, documents, desired, config } = repository;
  const fromPolicies = !remote && live === undefined;
  failOnErrors(repository.diagnostics.filter(({ code }) => fromPolicies || code !== 'NoPolicies'));
  const { resources } = documents;

  if (fromPolicies) {
    // Where the backend defines the roles, even a question about the policies needs their rules.
    const roles =
      model.liveRoles && config.provider ? (await readLive(context, project)).roles : customRoles(repository);
    return {
      world: createWorld(stateOfPolicies(desired, model, roles), { resources, unexpanded: true }),
      repository,
      source: 'the policies',
    };
  }
  const snapshot = await readLive(context, project, { file: live, repository });
  for (const message of snapshot.warnings ?? []) context.notice(`warning[PartialView]: ${message}`);
  return {
    world: createWorld(toState(snapshot, model), { resources }),
    repository,
    source: live ?? snapshot.source ?? 'the live state',
  };
}
