import { posix } from 'node:path';
import { failOnErrors, type Diagnostic } from '../../core/diagnostic';
import type { Snapshot } from '../../core/snapshot';
import { readWarnings } from '../../plan/describe';
import type { Config, SystemConfig } from '../../repository/config/load';
import type { Tree } from '../../repository/sources/tree';
import { systemIn } from '../unwritten';
import { peopleAlone, withFolder } from './apart';
import { currentBasis, type Basis } from './basis';
import { findDestination, type Destination } from './destination';
import type { Draft } from './draft';
import { groundOf } from './ground';
import { checkOutcome } from './outcome';
import { idsLeftOut } from './resource-ids';
import { selectBindings, selectTeams } from './select';
import { settle } from './settle';
import { withhold } from './withhold';

export interface Imported {
  files: Map<string, string>;
  summary: { bindings: number; policies: number; teams: number; roles: number; ignored: number };
  diagnostics: Diagnostic[];
}

type Exists = (path: string) => boolean;

async function importInto(basis: Basis, destination: Destination, snapshot: Snapshot, exists: Exists) {
  const { name } = destination.system;
  failOnErrors(basis.faults.filter(({ system = name }) => system === name));
  const ground = groundOf(basis.repository, destination, snapshot);
  const wanted = withhold(selectBindings(ground), selectTeams(ground), ground);
  const { selection, drafts, files, result, warnings } = await settle(basis, ground, wanted.selection, exists);
  const outcome = checkOutcome(result.repository, [...files.keys()], ground);

  const total = (kind: Draft['kind']) => drafts.filter((draft) => draft.kind === kind).length;
  const summary = {
    bindings: selection.bindings.length,
    policies: total('AccessPolicy'),
    teams: total('Team'),
    roles: total('Role'),
    ignored: outcome.ignored,
  };
  const gaps = [...wanted.warnings, ...warnings, ...outcome.warnings, ...idsLeftOut(selection.bindings, ground)];
  return { result, files, summary, diagnostics: [...readWarnings(snapshot), ...gaps] };
}

/** The configuration may name the folder, which then has to exist. A subfolder of the shared one need not. */
function placeholders({ folder, shared }: Destination, exists: Exists): Map<string, string> {
  const needed = shared ? posix.dirname(folder) : folder;
  return new Map(exists(needed) ? [] : [[posix.join(folder, '.gitkeep'), '']]);
}

export type Importer = (system: SystemConfig, snapshot: Snapshot, out?: string) => Promise<Imported>;

/**
 * Works out the files that state what is live, one system after another, and checks them by planning. In a folder that
 * the configuration reads they add to its policies; in any other they stand alone. Each system sees the earlier ones' files.
 */
export async function startImport(tree: Tree, config: Config, now: number, onDisk: Exists): Promise<Importer> {
  const current = await currentBasis(tree, config, now);
  const taken = new Set<string>();
  const exists = (path: string) => taken.has(path) || onDisk(path);
  let joined = current;
  let apart: Basis | undefined;
  return async (system, snapshot, out) => {
    const destination = await findDestination(tree, config, system, out);
    const joins = destination.reads !== undefined;
    const basis = joins ? joined : withFolder(apart ?? (await peopleAlone(current)), current, destination);
    const { result, files, summary, diagnostics } = await importInto(basis, destination, snapshot, exists);
    if (joins) joined = result;
    else apart = result;
    for (const path of files.keys()) taken.add(path);
    const doubts = joins ? systemIn(current.repository, system).doubts : [];
    return {
      files: files.size > 0 ? files : placeholders(destination, exists),
      summary,
      diagnostics: [...doubts, ...diagnostics],
    };
  };
}
