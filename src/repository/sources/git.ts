import { simpleGit } from 'simple-git';
import { error, fail, Failure, messageOf } from '../../core/diagnostic';
import { quote } from '../../core/text';
import { repositoryRoot } from './working-tree';

/** Without `onExit`, simple-git would keep the process alive for 50 ms after each command. */
const gitIn = (baseDir: string, input?: string) =>
  simpleGit({ baseDir, completion: { onClose: true, onExit: false }, input: () => input });

/** The commit that is checked out, if the folder is in a repository that has one. */
export async function headCommit(folder: string): Promise<string | undefined> {
  try {
    return (await gitIn(folder).revparse(['--verify', '--quiet', 'HEAD'])) || undefined;
  } catch {
    return undefined;
  }
}

/** Its message, or nothing where there is none. */
export async function headMessage(folder: string): Promise<string> {
  try {
    return await gitIn(folder).raw(['log', '-1', '--no-show-signature', '--format=%B', 'HEAD', '--']);
  } catch {
    return '';
  }
}

export interface LogEntry {
  commit: string;
  parents: string[];
  author: string;
  message: string;
}

export interface Blob {
  id: string;
  link: boolean;
  submodule: boolean;
  /** Zero where it is not known. */
  size: number;
  /** Once it has been fetched, unless it is too large. */
  bytes?: Buffer;
}

export const blobOf = (mode: string, id: string, size: number): Blob => ({
  id,
  link: mode === '120000',
  submodule: mode === '160000',
  size,
});

/** A file that was deleted (`from`), added (`to`) or renamed (both). */
export interface Move {
  from?: string;
  to?: string;
}

function parseMoves(listing: string): Move[] {
  const entries = listing.matchAll(/D\0([^\0]+)\0|A\0([^\0]+)\0|R\d*\0([^\0]+)\0([^\0]+)\0/g);
  return Array.from(entries, ([, deleted, added, from, to]) => ({ from: deleted ?? from, to: added ?? to }));
}

export const UNSHALLOW =
  'run "git fetch --unshallow", or check out with fetch-depth: 0 (GitHub) or GIT_DEPTH: 0 (GitLab)';

export const gitFailure = (message: string): Failure =>
  new Failure([error('GitError', `git failed: ${message}`, undefined, 'check that "git status" works here')]);

/** Reads history, and never touches the index or the working tree. Only commit IDs reach git, once a ref is resolved. */
export function openGit(folder: string) {
  const top =
    repositoryRoot(folder) ??
    fail('GitError', 'this folder is not in a git repository', undefined, 'history, --base and --tip read commits');
  const failed = (cause: unknown): never => {
    throw gitFailure(messageOf(cause).trim().split('\n')[0]!);
  };
  const run = (...args: string[]) => gitIn(top).raw(args).catch(failed);
  const isShallow = async () => (await run('rev-parse', '--is-shallow-repository')).trim() === 'true';
  const commonAncestor = async (commit: string) => (await run('merge-base', commit, 'HEAD')).trim() || undefined;

  return {
    top,
    run,
    commonAncestor,
    async resolve(ref: string): Promise<string> {
      if (!/^[^-\s][^\s\0]*$/.test(ref))
        fail('UnknownRef', `${quote(ref)} is not a git revision`, undefined, 'name a branch, a tag or a commit');
      const commit = (await run('rev-parse', '--verify', '--quiet', `${ref}^{commit}`)).trim();
      if (/^[0-9a-f]+$/.test(commit)) return commit;
      const branch = ref.replace(/^origin\//, '');
      const fetch = `git fetch origin ${/^[0-9a-f]{40,}$/.test(ref) ? ref : `${branch}:refs/remotes/origin/${branch}`}`;
      const shallow = await isShallow();
      const hint = `check the name, or run "${fetch}"${shallow ? `; the clone is shallow, so also ${UNSHALLOW}` : ''}`;
      return fail(shallow ? 'ShallowClone' : 'UnknownRef', `git does not know ${quote(ref)}`, undefined, hint);
    },
    async mergeBase(commit: string, ref: string): Promise<string> {
      const base = await commonAncestor(commit);
      if (base) return base;
      if (await isShallow())
        fail(
          'ShallowClone',
          `the clone is too shallow to reach the merge base with ${quote(ref)}`,
          undefined,
          UNSHALLOW,
        );
      return fail(
        'UnknownRef',
        `HEAD and ${quote(ref)} share no history`,
        undefined,
        'name the branch that this one will merge into',
      );
    },
    countBetween: async (from: string, to: string) =>
      from === to ? 0 : Number(await run('rev-list', '--count', `${from}..${to}`)),
    /** HEAD first, and no commit before its children. Without a base, all of them. */
    async commitsSince(base?: string): Promise<LogEntry[]> {
      const log = await run(
        'log',
        '-z',
        '--topo-order',
        '--no-show-signature',
        '--format=%H %P%n%an <%ae>%n%B',
        base === undefined ? 'HEAD' : `${base}..HEAD`,
        '--',
      );
      return log
        .split('\0')
        .filter(Boolean)
        .map((entry) => {
          const [ids, author = '', ...message] = entry.split('\n');
          const [commit, ...parents] = ids!.trim().split(' ');
          return { commit: commit!, parents, author, message: message.join('\n') };
        });
    },
    /** Those of some merges that have lines in a file of data which none of their parents has there. */
    async editedMerges(merges: string[]): Promise<Set<string>> {
      const flags = [
        '--no-walk',
        '--stdin',
        '--cc',
        '--no-ext-diff',
        '--no-textconv',
        '--no-color',
        '--no-show-signature',
      ];
      const paths = ['yaml', 'yml', 'json', 'csv'].map((ending) => `:(icase)*.${ending}`);
      const log = await gitIn(top, `${merges.join('\n')}\n`)
        .raw(['log', ...flags, '--format=%x00%H', '--', ...paths])
        .catch(failed);
      return new Set(
        log.split('\0').flatMap((entry) => (/^(\+\+[^+]|--[^-])/m.test(entry) ? entry.split('\n', 1) : [])),
      );
    },
    /** From a commit to the working tree. Git sees no rename in a file that it does not track yet. */
    async movesSince(commit: string): Promise<Move[]> {
      const [tracked, untracked] = await Promise.all([
        run('diff-index', '-z', '--name-status', '--find-renames', '--diff-filter=ADR', commit, '--'),
        run('ls-files', '-z', '--others', '--exclude-standard'),
      ]);
      return [...parseMoves(tracked), ...untracked.split('\0').flatMap((to) => (to ? { to } : []))];
    },
    /** The paths that are not as HEAD has them, and whether each is deleted. */
    async uncommitted(): Promise<{ path: string; deleted: boolean }[]> {
      const status = await run(
        '--no-optional-locks',
        'status',
        '--porcelain',
        '-z',
        '--no-renames',
        '--untracked-files=all',
      );
      return Array.from(status.matchAll(/(..) ([^\0]+)\0/g), ([, code, path]) => ({
        path: path!,
        deleted: code!.includes('D'),
      }));
    },
    /** Every file of a commit, by its path from the top. */
    async files(commit: string): Promise<Map<string, Blob>> {
      const listing = await run('ls-tree', '-r', '-z', '-l', '--full-tree', commit);
      const entries = listing.matchAll(/(\d+) \w+ ([0-9a-f]+) +(\d+|-)\t([^\0]*)\0/g);
      return new Map(Array.from(entries, ([, mode, id, size, path]) => [path!, blobOf(mode!, id!, Number(size))]));
    },
    /** The contents of any number of blobs, in one process. */
    async contents(ids: string[]): Promise<(Buffer | undefined)[]> {
      if (ids.length === 0) return [];
      const output = (await gitIn(top, `${ids.join('\n')}\n`)
        .binaryCatFile(['--batch'])
        .catch(failed)) as Buffer;
      let at = 0;
      return ids.map((id) => {
        const start = output.indexOf('\n', at) + 1;
        const size = Number(
          / blob (\d+)\n$/.exec(output.toString('latin1', at, start))?.[1] ?? failed(`the object ${id} is missing`),
        );
        at = start + size + 1;
        return output.subarray(start, start + size);
      });
    },
  };
}

export type Git = ReturnType<typeof openGit>;
