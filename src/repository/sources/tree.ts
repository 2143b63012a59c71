export type EntryKind = 'file' | 'folder';

/**
 * Files to read policies from: the working tree or a commit. Paths use forward slashes and are relative to the folder
 * of rbac.yaml. Each method throws a Failure for what exists and cannot be read.
 */
export interface Tree {
  /** Where the files are on disk, if they are. */
  folder?: string;
  kind(path: string): EntryKind | undefined;
  /** A link has no kind here: ask `kind`, which follows it. */
  list(folder: string): { name: string; kind?: EntryKind }[];
  /** The path with links resolved, which tells when two paths are one file. */
  real(path: string): string;
  /** At most one byte more than the limit for a policy file. With `most`, the rest may be left unread. */
  read(path: string, most?: number): Buffer;
  /** Where it exists, it must be given each file before that is read, and fetches them all at once. */
  preload?(paths: string[]): Promise<void>;
}
