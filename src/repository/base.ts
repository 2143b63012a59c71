import { fail, Failure, warning, type Diagnostic } from '../core/diagnostic';
import { count } from '../core/text';
import { configAt, openCommit, repositoryAt } from './commit';
import type { ProviderConfig } from './config/config';
import type { Repository } from './load';
import { openGit } from './sources/git';

/** What `--base` compares with. */
export interface Base {
  ref: string;
  /** The merge base, and how many commits the ref has beyond it. */
  commit: string;
  behind: number;
  /** The commits since the merge base. */
  commits: { commit: string; message: string }[];
  /** The policies at the merge base, as far as they can be read. */
  repository?: Repository;
  broken: boolean;
  diagnostics: Diagnostic[];
  trustedProvider: () => Promise<ProviderConfig>;
}

export async function openBase(root: string, ref: string, head: Repository): Promise<Base> {
  const git = openGit(root);
  const tip = await git.resolve(ref);
  const commit = await git.mergeBase(tip, ref);
  const [behind, commits, opened] = await Promise.all([
    git.countBetween(commit, tip),
    git.messagesSince(commit),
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
    const config = await configAt(tip === commit ? opened : await openCommit(git, tip, root, head.config.file)).catch(
      (cause: unknown) => {
        if (!(cause instanceof Failure)) throw cause;
      },
    );
    const message = `${ref} has no ${config ? 'provider' : 'readable configuration'}, and a change is not trusted to say where credentials go`;
    return config?.provider ?? fail('NoProvider', message, undefined, 'use --offline, or merge the provider first');
  }
  return {
    ref,
    commit,
    behind,
    commits,
    repository,
    broken: problem !== undefined,
    diagnostics,
    trustedProvider,
  };
}
