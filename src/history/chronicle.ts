import { ensure, groupBy } from '../core/collections';
import { bearsOn, isError, type Diagnostic } from '../core/diagnostic';
import type { Model } from '../models/model';
import { hollowedSince } from '../repository/hollowed';
import type { Repository } from '../repository/load';
import type { People } from '../repository/people/person';
import type { ParsedFile } from '../syntax/yaml';
import type { Commit, History } from './history';
import { openLedger, type Entry } from './ledger';
import { walk, type Step } from './walk';

/** A time during which the policies did not compile. */
export interface Gap {
  systems: string[];
  from: number;
  /** Absent where they still do not. */
  to?: number;
  /** Those in it that changed the policies. The first began it. */
  commits: Commit[];
  reason: string;
}

/** All that a history says. */
export interface Chronicle {
  /** Oldest first. */
  entries: Entry[];
  gaps: Gap[];
  /** Every system that there has been, with its last model. */
  models: Map<string, Model>;
  /** The files that a commit left without their documents. Apply does not take that for a revoke. */
  emptied: { commit: Commit; file: string }[];
  /** As they were last known. */
  people: People;
}

export interface ChronicleOptions {
  now: number;
  progress: (done: number) => void;
  /** The files on disk, to end on what is not committed yet. */
  onDisk?: Repository;
}

const reasonIn = ({ file, line, message }: Diagnostic): string =>
  file === undefined ? message : `${file}${line ? `:${line}` : ''}: ${message}`;

function emptiedBetween(before: Repository | undefined, after: Repository | undefined): string[] {
  const isBare = ({ documents, diagnostics }: ParsedFile) =>
    diagnostics.length === 0 && documents.every(({ depth }) => depth === 0);
  if (!before || !after?.files.some(isBare)) return [];
  return hollowedSince(before, after, (path) => path).map(({ file }) => file!);
}

/** Keeps the gaps of each system by itself, so that a fault in one hides nothing of another. */
function gapKeeper() {
  const [open, all] = [new Map<string, Gap>(), [] as Gap[]];
  return {
    extend(system: string, { time, commit, byClock }: Step, fault: Diagnostic): void {
      if (!open.has(system))
        all.push(ensure(open, system, () => ({ systems: [system], from: time, commits: [], reason: reasonIn(fault) })));
      const { commits } = open.get(system)!;
      if (commit && (!byClock || commits.length === 0)) commits.push(commit);
    },
    /** Gives its commits, if there was one. */
    end(system: string, { time }: Step): Commit[] | undefined {
      const gap = open.get(system);
      if (gap) gap.to = time;
      open.delete(system);
      return gap?.commits;
    },
    list: (): Gap[] =>
      [...groupBy(all, ({ from, to, reason }) => JSON.stringify([from, to, reason])).values()].map((alike) => ({
        ...alike[0]!,
        systems: alike.flatMap(({ systems }) => systems),
      })),
  };
}

export async function chronicleOf(history: History, { now, progress, onDisk }: ChronicleOptions): Promise<Chronicle> {
  const [entries, models, gaps] = [[] as Entry[], new Map<string, Model>(), gapKeeper()];
  const ledgers = new Map<string, ReturnType<typeof openLedger>>();
  const ledgerOf = (system: string) => ensure(ledgers, system, () => openLedger((entry) => entries.push(entry)));
  let present = history.today.systems.map(({ name }) => name);
  let people: People = new Map();

  function take(step: Step): void {
    const { repository, faults } = step;
    if (!repository) return present.forEach((name) => gaps.extend(name, step, faults[0]!));
    const errors = repository.diagnostics.filter(isError);
    const names = repository.systems.map(({ name }) => name);
    for (const name of present.filter((known) => !names.includes(known)))
      ledgerOf(name).close({ ...step, afterGap: gaps.end(name, step) });
    for (const system of repository.systems) {
      const fault = errors.find((found) => bearsOn(found, system));
      if (fault) gaps.extend(system.name, step, fault);
      else ledgerOf(system.name).record(system, { ...step, afterGap: gaps.end(system.name, step) });
      models.set(system.name, system.model);
    }
    [present, people] = [names, errors.length > 0 ? people : repository.people];
  }

  const emptied: Chronicle['emptied'] = [];
  let last: Repository | undefined;
  for await (const step of walk(history, now, progress)) {
    take(step);
    for (const file of emptiedBetween(last, step.repository)) emptied.push({ commit: step.commit!, file });
    last = step.repository ?? last;
  }
  if (onDisk)
    take({ repository: onDisk, faults: [], time: Math.max(now, history.commits.at(-1)!.time), byClock: false });
  return { entries: entries.sort((a, b) => a.time - b.time), gaps: gaps.list(), models, emptied, people };
}
