import { TEAM } from '../../core/binding';
import { error, type Diagnostic } from '../../core/diagnostic';
import { describePlace } from '../../core/source';
import { compare, quote } from '../../core/text';
import type { Vocabulary } from '../../models/permissions';
import { isProblem } from '../../models/spelling';
import { textOf, type Node } from '../../syntax/node';
import type { SystemConfig } from '../config/load';
import type { Documents, Named, Policy, Role } from './documents';
import { startSystemReading, type Speller, type SystemReading } from './entries';
import type { Kind } from './keys';
import { readPolicy, readTeam } from './read-policy';
import { readResource, statesOnlyId } from './read-resource';
import { checkIncludes, readRole } from './read-role';
import { readTest } from './read-test';
import type { Sorted } from './sort';
import { checkSpellings } from './spellings';
import { swallowedIn } from './swallowed';

export function checkTexts(nodes: Map<Kind, Node[]>, spellers: Speller[], diagnostics: Diagnostic[]): void {
  const isEntry = (word: string) => spellers.some((spell) => !isProblem(spell(word)));
  for (const [kind, documents] of nodes) {
    for (const node of documents) {
      const fault = swallowedIn(node, kind, isEntry);
      if (fault) diagnostics.push(fault);
    }
  }
}

export function byName<T extends Named>(
  what: string,
  items: (T | undefined)[],
  diagnostics: Diagnostic[],
  prefix = '',
): Map<string, T> {
  const named = new Map<string, T>();
  for (const item of items) {
    if (!item) continue;
    const first = named.get(prefix + item.name);
    if (first) {
      const hint = `the other is at ${describePlace(first.at)}; rename one, or join them`;
      diagnostics.push(error('DuplicateName', `there is already ${what} named ${quote(item.name)}`, item.at, hint));
    } else named.set(prefix + item.name, item);
  }
  return named;
}

export const inNameOrder = <T extends Named>(named: Map<string, T>): T[] =>
  [...named.values()].sort((a, b) => compare(a.name, b.name));

export const vocabularyOf = (roles: Map<string, Role>): Vocabulary => ({
  roles: [...roles.values()].map(({ spec }) => spec),
});

/** The policies whose reading found anything to say. Those are read again, so that it is said again. */
const remarked = new WeakSet<Policy>();

function readAndMark(reading: SystemReading, node: Node, flat: boolean): Policy | undefined {
  const { diagnostics, capitalised } = reading;
  const said = diagnostics.length;
  const policy = readPolicy(reading, node, flat);
  const hasCapitals = capitalised.size > 0 && policy?.members.some((entry) => capitalised.has(entry));
  if (policy && (diagnostics.length > said || hasCapitals)) remarked.add(policy);
  return policy;
}

/**
 * Turns a system's own files into typed documents. Every problem goes to `diagnostics`, and the sound parts are returned.
 * `earlier` are from another commit under the same model, and serve again where their files are unchanged.
 */
export function readDocuments(
  { files, nodes, skipped }: Sorted,
  system: SystemConfig,
  diagnostics: Diagnostic[],
  earlier?: Documents,
): Documents {
  const of = (kind: Kind) => nodes.get(kind) ?? [];
  const roleNames = new Set(of('Role').flatMap((node) => textOf(node, 'metadata', 'name') ?? []));
  const reading = startSystemReading(system, roleNames, files, diagnostics);
  checkTexts(nodes, [reading.member, reading.grant], diagnostics);
  const roles = byName(
    'a role',
    of('Role').map((node) => readRole(reading, node, roleNames)),
    diagnostics,
  );
  checkIncludes(reading, roles);
  const vocabulary = vocabularyOf(roles);
  const tests = of('AccessTest').map((node) => readTest(reading, node, vocabulary));
  const sameRoles = earlier?.roles.size === roleNames.size && [...roleNames].every((name) => earlier.roles.has(name));
  const reusable = sameRoles ? earlier.policies.filter((policy) => !remarked.has(policy)) : [];
  const known = new Map(reusable.map((policy) => [policy.document, policy]));
  const policies = [
    ...of('AccessPolicy').map((node) => known.get(node) ?? readAndMark(reading, node, false)),
    ...of('FlatPolicy').map((node) => known.get(node) ?? readAndMark(reading, node, true)),
  ];
  const teams = of('Team').map((node) => readTeam(reading, node));
  const resources = byName(
    'a resource',
    of('Resource').map((node) => readResource(reading, node)),
    diagnostics,
  );
  const documents = {
    policies: [...byName('a policy', policies, diagnostics).values()],
    teams: byName('a team', teams, diagnostics, TEAM),
    rosters: new Map(),
    roles,
    resources: new Map([...resources].filter(([, resource]) => !statesOnlyId(resource))),
    resourceIds: inNameOrder(resources).flatMap(({ name, at, id }) => (id ? { name, at, id } : [])),
    tests: inNameOrder(byName('a test', tests, diagnostics)),
    fixes: reading.fixes,
    files: files.length,
    skipped,
  };
  checkSpellings(reading, documents);
  return documents;
}
