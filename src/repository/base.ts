import { changeKey } from '../core/binding';
import { fail, Failure, inOrder, warning, type Diagnostic } from '../core/diagnostic';
import { FORMAT_VERSION, type Snapshot } from '../core/snapshot';
import { didYouMean } from '../core/suggest';
import { count, quote } from '../core/text';
import { planDefinitions } from '../plan/definitions';
import { OVERRIDES } from '../plan/guards/overrides';
import { differences, type Review } from '../plan/make-plan';
import type { Plan } from '../plan/plan';
import { findRisks } from '../plan/risks';
import { configAt, openRevision, policiesAt } from './commit';
import { listBindings } from './compile/desired';
import type { ProviderConfig } from './config/config';
import { customRoles, type Repository } from './load';
import { meaningOf } from './meaning';
import { openGit } from './sources/git';

/** What `--base` compares with. */
export interface Base {
  summary: NonNullable<Plan['base']>;
  /** The policies at the merge base, as far as they can be read. */
  repository?: Repository;
  broken: boolean;
  diagnostics: Diagnostic[];
  trustedProvider: () => Promise<ProviderConfig>;
}

function readAllows(
  commits: { commit: string; message: string }[],
  diagnostics: Diagnostic[],
): Base['summary']['allows'] {
  return commits.flatMap(({ commit, message }) =>
    [...message.matchAll(/^Rbac-Allow:(.*)$/gim)]
      .flatMap(([, names]) => names!.split(',').map((name) => name.trim().toLowerCase()))
      .flatMap((guard) => {
        if (OVERRIDES.has(guard)) return { guard, commit };
        const hint = didYouMean(guard, OVERRIDES.keys()) ?? `only ${[...OVERRIDES.keys()].join(', ')} can be allowed`;
        diagnostics.push(
          warning(
            'UnknownOverride',
            `commit ${commit.slice(0, 7)} allows ${quote(guard)}, which has no effect`,
            undefined,
            hint,
          ),
        );
        return [];
      }),
  );
}

export async function openBase(root: string, ref: string, head: Repository): Promise<Base> {
  const git = openGit(root);
  const tip = await git.resolve(ref);
  const commit = await git.mergeBase(tip, ref);
  const [behind, messages, revision] = await Promise.all([
    git.countBetween(commit, tip),
    git.messagesSince(commit),
    openRevision(git, commit, root, head.config.file),
  ]);
  const { repository, problem } = await policiesAt(revision, head);

  const diagnostics: Diagnostic[] = [];
  if (behind > 0) {
    const message = `this branch is ${count(behind, 'commit')} behind ${ref}, so what was merged since may show as drift`;
    diagnostics.push(warning('BehindBase', message, undefined, `merge or rebase onto ${ref} before applying`));
  }
  if (problem) {
    const hint = 'every difference is shown as part of this change, and offline the list may be incomplete';
    diagnostics.push(
      warning('BrokenBase', `the policies at the base cannot all be read (${problem})`, undefined, hint),
    );
  }

  /** From the ref itself: a branch chooses its own merge base, and could choose one with an address long given up. */
  async function trustedProvider(): Promise<ProviderConfig> {
    const config = await configAt(
      tip === commit ? revision : await openRevision(git, tip, root, head.config.file),
    ).catch((cause: unknown) => {
      if (!(cause instanceof Failure)) throw cause;
    });
    const message = `${ref} has no ${config ? 'provider' : 'readable configuration'}, and a change is not trusted to say where credentials go`;
    return config?.provider ?? fail('NoProvider', message, undefined, 'use --offline, or merge the provider first');
  }
  return {
    summary: { ref, commit, behind, allows: readAllows(messages, diagnostics) },
    repository,
    broken: problem !== undefined,
    diagnostics,
    trustedProvider,
  };
}

/** The base's policies in place of the live state. */
export function offlineSnapshot({ repository }: Base, head: Repository): Snapshot {
  return {
    formatVersion: FORMAT_VERSION,
    bindings: repository ? listBindings(repository.desired.bindings, (binding) => binding) : [],
    roles: repository && customRoles(repository),
    unlistedTeams: [...head.desired.external],
  };
}

/** A plan with each step marked as this change's or as drift, which is what the base would have planned too. */
export function againstBase({ plan, before }: Review, base: Base, head: Repository): Plan {
  const { repository } = base;
  const comparable =
    repository &&
    !base.broken &&
    repository.documents.policies.length > 0 &&
    meaningOf(repository.model) === meaningOf(head.model);
  const drift = new Set<string>();
  if (comparable) {
    const members = new Set(plan.changes.map(({ member }) => member));
    for (const change of differences(repository, before, plan.options, [], members).changes)
      drift.add(changeKey(change));
    for (const definition of planDefinitions(repository.documents, before, plan.options, []))
      drift.add(JSON.stringify(definition));
  }
  const cause = (key: string) => (drift.has(key) ? ('drift' as const) : ('change' as const));
  return {
    ...{ formatVersion: plan.formatVersion, risks: findRisks(repository, head), base: base.summary },
    ...plan,
    definitions: plan.definitions.map((definition) => ({ ...definition, cause: cause(JSON.stringify(definition)) })),
    changes: plan.changes.map((change) => ({ ...change, cause: cause(changeKey(change)) })),
    diagnostics: inOrder([...plan.diagnostics, ...base.diagnostics]),
  };
}
