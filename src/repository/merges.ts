import { reach } from '../core/collections';
import type { LogEntry } from './sources/git';

/** A commit since the base that has not been reverted. */
export interface Landed {
  commit: string;
  message: string;
  /** The commit on HEAD's first-parent line that brought it in, which may be itself. */
  merge: string;
}

const REVERTS = /\bThis reverts (?:merge )?commit ([0-9a-f]{7,})/g;

/** Oldest merge first, so that each commit belongs to the first that reaches it. */
export function mergesOf(log: LogEntry[]): Map<string, string> {
  const parents = new Map(log.map((entry) => [entry.commit, entry.parents]));
  const line = reach(
    log.slice(0, 1).map(({ commit }) => commit),
    (commit) => parents.get(commit)?.slice(0, 1),
  );
  const merges = new Map<string, string>();
  for (const merge of [...line].reverse())
    for (const commit of reach([merge], (at) => parents.get(at)?.filter((parent) => !merges.has(parent))))
      merges.set(commit, merge);
  return merges;
}

/** The commits of a log that still stand, newest first. A revert that is itself reverted undoes nothing. */
export function standingCommits(log: LogEntry[]): Landed[] {
  const merges = mergesOf(log);
  const reverted: string[] = [];
  const isReverted = (id: string) => reverted.some((prefix) => id.startsWith(prefix));
  const standing: Landed[] = [];
  for (const { commit, message } of log) {
    const merge = merges.get(commit)!;
    if (isReverted(commit) || isReverted(merge)) continue;
    for (const [, id] of message.matchAll(REVERTS)) reverted.push(id!);
    standing.push({ commit, message, merge });
  }
  return standing;
}
