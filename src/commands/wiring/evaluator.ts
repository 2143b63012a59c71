import { viewOfPolicies, type View } from '../../access/duties';
import { createEvaluator } from '../../access/evaluator';
import type { Meanings } from '../../access/state/from-policies';
import { liveStateOf } from '../../access/state/live';
import { failOnErrors, inOrder, warning, type Diagnostic } from '../../core/diagnostic';
import type { Snapshot } from '../../core/snapshot';
import { settingsOf } from '../../repository/config/load';
import { identify } from '../../repository/identify';
import { customRoles, desiredOn, type System } from '../../repository/system';
import { openCheckout } from './checkout';
import { printAside, type Context } from './context';
import { liveReader } from './live';
import { concerning, readRepository } from './repository';
import { chosen } from './systems';

export interface AnswerSource {
  remote?: boolean;
  live?: string;
}

/** A system to ask questions of, and where its answers come from. */
export interface Answerer extends View {
  source: string;
}

/** With its patterns expanded against what is there. `doubts` are what could not be seen, and what is not as the repository says. Whoever is `asked` about as a user is one. */
export function viewOfLive(written: System, snapshot: Snapshot, asked: string[] = []): View & { doubts: Diagnostic[] } {
  const state = liveStateOf(written, snapshot, { users: new Set(asked) });
  const { system: identified, diagnostics } = identify(written, state.inventory.ids);
  const system = { ...identified, desired: desiredOn(identified, state, []) };
  const partial = (snapshot.warnings ?? []).map((message) => warning('PartialView', message));
  return {
    system,
    evaluator: createEvaluator(state, { resources: system.documents.resources }),
    doubts: [...partial, ...diagnostics.map((found) => ({ ...found, severity: 'warning' as const }))],
  };
}

/** The backend's roles, with those of the policies in their place, and all else that says what a policy gives. */
function meaningsIn({ roles = [], implied, labels, apiResources, unread }: Snapshot, system: System): Meanings {
  const others = roles.filter(({ name }) => !system.documents.roles.has(name));
  return {
    ...{ roles: [...others, ...customRoles(system)], implied, labels, apiResources },
    unread: unread?.filter((part) => part === 'roles'),
  };
}

/**
 * What a query is answered from: the policies, the provider or a snapshot. The facts about resources are always the
 * repository's.
 */
export async function openSources(context: Context, { remote, live }: AnswerSource, asked: string[] = []) {
  const checkout = await openCheckout(context);
  const repository = await readRepository(context, checkout, live);
  const fromPolicies = !remote && live === undefined;
  failOnErrors(concerning(context, repository).filter(({ code }) => fromPolicies || code !== 'NoPolicies'));
  // A policy that is skipped would make the answer a confident "no".
  if (fromPolicies) printAside(context, inOrder(chosen(context, repository.systems).flatMap(({ doubts }) => doubts)));
  const read = liveReader(context, checkout, live);

  async function open(system: System): Promise<Answerer> {
    if (fromPolicies) {
      // Where the backend defines the roles, even a question about the policies needs their rules.
      const live = system.model.liveRoles && system.provider && (await read(settingsOf(checkout.config, system)));
      return { ...viewOfPolicies(system, live ? meaningsIn(live, system) : undefined), source: 'the policies' };
    }
    const snapshot = await read(system);
    const view = viewOfLive(system, snapshot, asked);
    for (const { code, message } of view.doubts)
      context.notice(`warning[${code}]${system.named ? ` in ${system.name}` : ''}: ${message}`);
    return { ...view, source: live ?? snapshot.source ?? 'the live state' };
  }

  return { repository, fromPolicies, open };
}
