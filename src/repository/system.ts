import { nameOf, type Binding } from '../core/binding';
import type { Diagnostic } from '../core/diagnostic';
import type { RoleDefinition } from '../core/snapshot';
import { compare } from '../core/text';
import { managedLogin } from '../models/covers';
import type { Model } from '../models/model';
import { withHeldByName } from './compile/by-name';
import { compile } from './compile/compile';
import { listBindings, provenanceReader, type Desired } from './compile/desired';
import { withPresentLogins } from './compile/logins';
import type { LiveResources } from './compile/patterns';
import { withLapsedRenamed } from './compile/renamed';
import type { GuardLimits, ProviderConfig } from './config/config';
import type { Scope } from './config/scope';
import type { Documents } from './documents/documents';
import { personOf, type Accounts } from './people/accounts';

/** One live system and what the repository wants of it: all that plan, apply and the queries are given. */
export interface System {
  name: string;
  /** True where it is under `systems`, so that output names it. */
  named: boolean;
  model: Model;
  provider?: ProviderConfig;
  scope?: Scope;
  guards: GuardLimits;
  /** The file that configures it, if there is one. */
  configFile?: string;
  /** Its own and the shared ones, with each person as their account. */
  documents: Documents;
  accounts: Accounts;
  /** The moment at which expiry was judged. */
  now: number;
  /** With patterns as they are written. */
  desired: Desired;
  /** What reading and compiling warned of, which a plan repeats. */
  warnings: Diagnostic[];
  /** Those of the warnings about a file that may be a skipped policy. They are errors in a plan that would revoke. */
  doubts: Diagnostic[];
}

/** What the desired bindings depend on, of a live state. */
interface Live {
  inventory: Partial<LiveResources> & Omit<LiveResources, 'resources'> & Pick<Desired, 'aliases'>;
  byMember: ReadonlyMap<string, Binding[]>;
}

function expandedOn(system: System, { inventory, byMember }: Live, diagnostics: Diagnostic[]): Desired {
  const [{ model, scope, desired: written }, { resources, byNameOnly, labels, renamed }] = [system, inventory];
  if (!resources || model.patterns !== 'expand') return written;
  const desired = compile(system, diagnostics, { resources, byNameOnly, labels, renamed });
  if (byNameOnly.size === 0) return desired;
  const isByName = ({ member, grant, ordinary }: Binding) =>
    !ordinary && byNameOnly.has(nameOf(grant)) && !scope?.excludes(member, grant);
  return withHeldByName(model, desired, written, [...byMember.values()].flat().filter(isByName));
}

/** The desired bindings, with patterns expanded where the backend has no wildcards, and with the logins that are to stay. */
export function desiredOn(system: System, live: Live, diagnostics: Diagnostic[]): Desired {
  const [{ model, scope }, { byMember, inventory }] = [system, live];
  const expanded = expandedOn(system, live, diagnostics);
  const desired = { ...withLapsedRenamed(model, expanded, inventory.renamed, byMember), aliases: inventory.aliases };
  const login = managedLogin(model);
  if (!login) return desired;
  const isManaged = ({ member, grant, locked }: Binding) =>
    grant === login && locked === undefined && !scope?.excludes(member, grant);
  const users = [...byMember].flatMap(([member, held]) => (held.some(isManaged) ? member : []));
  return withPresentLogins(desired, system.desired, login, users);
}

export const withDoubts = (system: System, doubts: Diagnostic[]): System => ({
  ...system,
  warnings: [...system.warnings, ...doubts],
  doubts: [...system.doubts, ...doubts],
});

export const hasNoPolicies = ({ documents }: Pick<System, 'documents'>): boolean => documents.policies.length === 0;

export const hasNoDocuments = ({
  documents: { policies, teams, roles, resources, tests },
  accounts,
}: System): boolean =>
  accounts.people.size + policies.length + teams.size + roles.size + resources.size + tests.length === 0;

export const customRoles = ({ documents }: System): RoleDefinition[] =>
  [...documents.roles.values()].map(({ name, spec }) => ({ name, ...spec })).sort((a, b) => compare(a.name, b.name));

/** What `compile` prints, which is also a snapshot. */
export function compiledSnapshot(system: System) {
  const [roles, provenance] = [customRoles(system), provenanceReader()];
  const bindings = listBindings(system.desired.bindings, ({ member, grant }, origins) => ({
    member,
    person: personOf(system.accounts, member),
    grant,
    ...provenance(origins),
  }));
  return { roles: roles.length > 0 ? roles : undefined, bindings };
}
