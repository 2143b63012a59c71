import { resolve } from 'node:path';
import { fail, Failure, warning, type Diagnostic } from '../core/diagnostic';
import { count } from '../core/text';
import { configAt, openCommit, repositoryAt } from './commit';
import { stateFileOf, withStateFile, type ProviderConfig } from './config/config';
import { hollowedSince } from './hollowed';
import type { Repository } from './load';
import { standingCommits, type Landed } from './merges';
import { readPipelines } from './pipeline-files';
import { openGit } from './sources/git';
import { relativePath, workingTree } from './sources/working-tree';
import type { System } from './system';

/** What `--base` compares with. */
export interface Base {
  ref: string;
  /** The merge base, and how many commits the ref has beyond it. */
  commit: string;
  behind: number;
  /** The commits since the merge base, newest first. */
  commits: Landed[];
  /** The policies at the merge base, as far as they can be read. */
  repository?: Repository;
  broken: boolean;
  diagnostics: Diagnostic[];
  /** The doubts about the working tree that only the base can raise. */
  doubts: Diagnostic[];
  /** The pipelines that run rbac, at the merge base and in the working tree. */
  pipelines: { before: Map<string, string>; after: Map<string, string> };
  /** The policies of one of the commits, if they can all be read. */
  systemAt: (commit: string) => Promise<System | undefined>;
  trustedProvider: () => Promise<ProviderConfig>;
}

/** A provider that was configured in the folder `old`. Its state file is where it was, unless it has moved along. */
function seenFrom(root: string, old: string, provider: ProviderConfig): ProviderConfig {
  const written = stateFileOf(provider);
  if (written === undefined || old === root) return provider;
  const path = relativePath(root, resolve(old, written));
  return workingTree(root, true).kind(path) ? withStateFile(provider, path) : provider;
}

export async function openBase(root: string, ref: string, head: Repository): Promise<Base> {
  const git = openGit(root);
  const tip = await git.resolve(ref);
  const commit = await git.mergeBase(tip, ref);
  const [behind, log, opened] = await Promise.all([
    git.countBetween(commit, tip),
    git.commitsSince(commit),
    openCommit(git, commit, root, head.config.file),
  ]);
  const { repository, problem } = await repositoryAt(opened, head);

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
    const trusted = tip === commit ? opened : await openCommit(git, tip, root, head.config.file);
    const config = await configAt(trusted).catch((cause: unknown) => {
      if (!(cause instanceof Failure)) throw cause;
    });
    if (config?.provider) return seenFrom(root, trusted.root, config.provider);
    const message = `${ref} has no ${config ? 'provider' : 'readable configuration'}, and a change is not trusted to say where credentials go`;
    return fail('NoProvider', message, undefined, 'use --offline, or merge the provider first');
  }

  async function systemAt(id: string): Promise<System | undefined> {
    const found = await repositoryAt(await openCommit(git, id, root, head.config.file), head);
    return found.problem ? undefined : found.repository?.system;
  }

  return {
    ref,
    commit,
    behind,
    commits: standingCommits(log),
    pipelines: {
      before: await readPipelines(opened.tree, relativePath(opened.root, git.top)),
      after: await readPipelines(workingTree(git.top, true), '.'),
    },
    systemAt,
    repository,
    broken: problem !== undefined,
    diagnostics,
    doubts: repository ? hollowedSince(repository, head, (path) => relativePath(root, resolve(opened.root, path))) : [],
    trustedProvider,
  };
}
