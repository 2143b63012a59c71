import { viewOfPolicies, type View } from '../../access/duties';
import { createEvaluator } from '../../access/evaluator';
import type { Meanings } from '../../access/state/from-policies';
import { liveStateOf } from '../../access/state/live';
import { failOnErrors, inOrder, warning, type Diagnostic } from '../../core/diagnostic';
import { FORMAT_VERSION, type Snapshot } from '../../core/snapshot';
import type { Commit } from '../../history/history';
import { settingsOf } from '../../repository/config/load';
import { identify } from '../../repository/identify';
import type { Repository } from '../../repository/load';
import { customRoles, desiredOn, type System } from '../../repository/system';
import { openCheckout } from './checkout';
import { printAside, type Context } from './context';
import { liveReader } from './live';
import { concerning, readRepository, warnOfPastNow } from './repository';
import { chosen } from './systems';

export interface AnswerSource {
  remote?: boolean;
  live?: string;
  at?: string;
  /** With `at`: reads nothing live, not even the roles. */
  offline?: boolean;
}

/** A system to ask questions of, and where its answers come from. */
export interface Answerer extends View {
  source: string;
  /** What could not be seen. */
  doubts: Diagnostic[];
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

export interface Sources {
  repository: Repository;
  fromPolicies: boolean;
  /** With --at: the commit that is answered from. */
  commit?: Commit;
  open: (system: System) => Promise<Answerer>;
}

const POLICIES = 'the policies';

/** Where the backend defines the roles, even a question about the policies needs their rules. */
function answererOf(system: System, live: Snapshot | undefined): Answerer {
  return { ...viewOfPolicies(system, live && meaningsIn(live, system)), source: POLICIES, doubts: [] };
}

/** Only today's configuration says where a system is: an old address may have been given up. Without one, the roles are not known. */
async function openSourcesAt(context: Context, at: string, offline: boolean): Promise<Sources> {
  const { repository, commit, doubts } = await (await import('./past')).openPast(context, at);
  async function open(system: System): Promise<Answerer> {
    if (!system.model.liveRoles || !system.provider) return answererOf(system, undefined);
    const checkout = offline ? undefined : await openCheckout(context);
    const today = checkout?.config.systems.find(({ name, provider }) => name === system.name && provider);
    if (!checkout || !today)
      return answererOf(system, { formatVersion: FORMAT_VERSION, bindings: [], unread: ['roles'] });
    context.notice(`What the backend's own roles allow is as it is today${system.named ? ` in ${system.name}` : ''}.`);
    return answererOf(system, await liveReader(context, checkout)(today));
  }
  return { repository, commit, fromPolicies: true, open: async (system) => ({ ...(await open(system)), doubts }) };
}

/**
 * What a query is answered from: the policies, the provider or a snapshot. The facts about resources are always the
 * repository's.
 */
export async function openSources(context: Context, source: AnswerSource, asked: string[] = []): Promise<Sources> {
  const { remote, live, at, offline = false } = source;
  if (at !== undefined) return openSourcesAt(context, at, offline);
  const checkout = await openCheckout(context);
  const repository = await readRepository(context, checkout, live);
  const fromPolicies = !remote && live === undefined;
  failOnErrors(concerning(context, repository).filter(({ code }) => fromPolicies || code !== 'NoPolicies'));
  // A policy that is skipped would make the answer a confident "no".
  if (fromPolicies) printAside(context, inOrder(chosen(context, repository.systems).flatMap(({ doubts }) => doubts)));
  warnOfPastNow(context, remote ? 'policies and live state' : 'policies');
  const read = liveReader(context, checkout, live);

  async function open(system: System): Promise<Answerer> {
    if (fromPolicies) {
      const needsRoles = system.model.liveRoles && system.provider;
      return answererOf(system, needsRoles ? await read(settingsOf(checkout.config, system)) : undefined);
    }
    const snapshot = await read(system);
    const view = viewOfLive(system, snapshot, asked);
    for (const { code, message } of view.doubts)
      context.notice(`warning[${code}]${system.named ? ` in ${system.name}` : ''}: ${message}`);
    return { ...view, source: live ?? snapshot.source ?? 'the live state' };
  }

  return { repository, fromPolicies, open };
}
