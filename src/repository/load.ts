import { collect, error, inOrder, isError, warning, type Diagnostic } from '../core/diagnostic';
import type { RoleDefinition } from '../core/snapshot';
import { compare } from '../core/text';
import { PROVIDERS } from '../providers/registry';
import type { ParsedFile } from '../syntax/yaml';
import { compile } from './compile/compile';
import { listBindings, provenanceReader, type Desired } from './compile/desired';
import type { Settings } from './config/load';
import type { Documents } from './documents/documents';
import { parseFiles } from './documents/files';
import { readDocuments } from './documents/read';
import { meaningOf } from './meaning';
import { discover, normalPath } from './sources/discover';
import type { Tree } from './sources/tree';

/** A folder of policies, read and compiled. With any error among its diagnostics it is incomplete, and must not be planned. */
export interface Repository extends Settings {
  now: number;
  files: ParsedFile[];
  documents: Documents;
  desired: Desired;
  diagnostics: Diagnostic[];
}

export interface LoadOptions {
  now: number;
  /** The files to read, in place of those that `policies` finds. */
  files?: string[];
  /** Files of the tool's own, such as a snapshot or a plan that this run names. */
  skip?: string[];
  /** Another revision, without errors, so that what is unchanged need not be read twice. */
  earlier?: Repository;
}

export const seatsNeedMembership = ({ config }: Settings): boolean =>
  Boolean(config.provider && PROVIDERS[config.provider.type]!.membership);

/** Compiles the documents, with patterns expanded if the live resources are given. */
export const compileFor = (
  repository: Settings & Pick<Repository, 'documents' | 'now'>,
  diagnostics: Diagnostic[],
  resources?: Iterable<string>,
) =>
  compile(
    repository.documents,
    {
      ...repository,
      configured: repository.config.file !== undefined,
      seatsNeedMembership: seatsNeedMembership(repository),
      resources,
    },
    diagnostics,
  );

export const hasNoPolicies = ({ documents }: Pick<Repository, 'documents'>): boolean => documents.policies.length === 0;

export const hasNoDocuments = ({ documents }: Repository): boolean =>
  documents.policies.length +
    documents.teams.size +
    documents.roles.size +
    documents.resources.size +
    documents.tests.length ===
  0;

export const customRoles = ({ documents }: Repository): RoleDefinition[] =>
  [...documents.roles.values()].map(({ name, spec }) => ({ name, ...spec })).sort((a, b) => compare(a.name, b.name));

/** What `compile` prints, which is also a snapshot. */
export function compiledSnapshot(repository: Repository) {
  const [roles, provenance] = [customRoles(repository), provenanceReader()];
  const bindings = listBindings(repository.desired.bindings, ({ member, grant }, origins) => ({
    member,
    grant,
    ...provenance(origins),
  }));
  return { roles: roles.length > 0 ? roles : undefined, bindings };
}

export async function loadRepository(
  tree: Tree,
  settings: Settings,
  { now, files: given, skip = [], earlier }: LoadOptions,
): Promise<Repository> {
  const { config, model, modelFile } = settings;
  const diagnostics: Diagnostic[] = [];
  const own = new Set([config.file, modelFile, config.provider?.path, ...skip].map((path) => path && normalPath(path)));
  const found = given ?? (await discover(tree, config.policies, diagnostics));
  const paths = found.filter((path) => !own.has(path));
  await tree.preload?.(paths);
  const files = parseFiles(tree, paths, diagnostics, earlier?.files);
  const documents = readDocuments(
    files,
    model,
    diagnostics,
    earlier && meaningOf(earlier.model) === meaningOf(model) ? earlier.documents : undefined,
  );
  const desired = collect(diagnostics, () => compileFor({ ...settings, documents, now }, diagnostics));

  if (hasNoPolicies({ documents }) && !given && !diagnostics.some(isError)) {
    const hint = config.file ? 'write one, or run "rbac import"' : 'run "rbac init", or name the folder with -C';
    diagnostics.push((config.file ? warning : error)('NoPolicies', 'no policy was found', config.file, hint));
  }
  const nothing = { bindings: new Map(), size: 0, lapsed: new Map(), external: new Set<string>() };
  return { ...settings, now, files, documents, desired: desired ?? nothing, diagnostics: inOrder(diagnostics) };
}
