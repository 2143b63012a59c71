import { kindOf, nameOf, TEAM } from '../../core/binding';
import { memoize, sortedUnique } from '../../core/collections';
import { error, type Diagnostic } from '../../core/diagnostic';
import { isPattern } from '../../core/pattern';
import type { Place } from '../../core/source';
import { quote, some } from '../../core/text';
import { invisibleIn, knownAs, spellGrant, spellPerson, unknown } from '../../models/spelling';
import { child, itemsOf, textOf, type Field, type Node } from '../../syntax/node';
import type { ParsedFile } from '../../syntax/yaml';
import { matchingSystems, unknownSystem } from '../config/config';
import type { SystemConfig } from '../config/load';
import type { Entry, Fix, Policy, Team } from './documents';
import { readEntries, startReading, type Reading, type Speller } from './entries';
import type { Kind } from './keys';
import { byName, checkTexts } from './read';
import { readPolicyWith, readTeamBody } from './read-policy';
import { memberOrPattern, outlineTest, type Claim, type TestOutline } from './read-test';
import type { Sorted } from './sort';

/** Whom a part of a shared document is for. */
export type Systems = ReadonlySet<string>;

export interface SharedPolicy extends Omit<Policy, 'grants'> {
  grants: { systems: Systems; nodes: Node[] }[];
}

export interface SharedTeam extends Team {
  /** Where it is a real team. */
  systems: Systems;
}

export interface SharedTest extends TestOutline {
  claims: (Claim & { systems: Systems; entries: Entry[] })[];
}

/** The shared documents, read once. Their members are in no system's spelling yet, and their grants are unread. */
export interface Shared {
  policies: SharedPolicy[];
  /** By `team:NAME`. */
  teams: Map<string, SharedTeam>;
  tests: SharedTest[];
  fixes: Fix[];
  files: ParsedFile[];
  skipped: number;
}

interface SharedReading extends Reading {
  everySystem: Systems;
  memberOrPattern: Speller;
  /** The systems that a name or a pattern stands for. It is an error if there is none. */
  systemsAt: (pattern: string, at: Place) => Systems;
}

/** What all systems agree on: the kind, and no stray space. Each then judges the name by its own rules. */
const spellAnywhere =
  (kinds: string[]): Speller =>
  (text) => {
    const person = spellPerson(text) ?? invisibleIn(text);
    if (person) return person;
    const [word, id] = [kindOf(text).trim(), nameOf(text).trim()];
    if (!word || !id) {
      const hint = 'write person:HANDLE, team:NAME or user:ACCOUNT';
      return { code: 'InvalidMember', message: `${quote(text)} is not of the form kind:identifier`, hint };
    }
    const kind = knownAs(word, kinds);
    if (kind === undefined) return unknown('UnknownMemberKind', word, 'a kind of member', kinds);
    if (isPattern(id))
      return {
        code: 'InvalidMember',
        message: 'a member cannot be a pattern',
        hint: 'name one member in each entry',
        part: id,
      };
    return { written: `${kind}:${id}`, value: `${kind}:${id}` };
  };

function startSharedReading(systems: SystemConfig[], files: ParsedFile[], diagnostics: Diagnostic[]): SharedReading {
  const kinds = sortedUnique(['person', ...systems.flatMap(({ model }) => [...model.memberKinds.keys()])]);
  const reading = startReading(spellAnywhere(kinds), files, diagnostics);
  const matching = memoize((pattern: string) => new Set(matchingSystems(systems, pattern).map(({ name }) => name)));
  return {
    ...reading,
    everySystem: matching('*'),
    memberOrPattern: memberOrPattern(kinds, reading.member),
    systemsAt(pattern, at) {
      if (matching(pattern).size === 0) diagnostics.push(unknownSystem(systems, pattern, at));
      return matching(pattern);
    },
  };
}

function grantsBySystem(reading: SharedReading, field: Field | undefined): SharedPolicy['grants'] {
  if (field?.node.items?.length) {
    const hint = `put them under a system's name, such as "${[...reading.everySystem][0]}:", or move the file to that system's own "policies"`;
    reading.diagnostics.push(error('NotShared', "a shared policy's grants must be a map, by system", field.key, hint));
  }
  return Array.from(field?.node.fields ?? [], ([pattern, { key, node }]) => ({
    systems: reading.systemsAt(pattern, key),
    nodes: itemsOf(node),
  }));
}

function readSharedTeam(reading: SharedReading, node: Node): SharedTeam | undefined {
  const team = readTeamBody(reading, node);
  const named = itemsOf(node, 'spec', 'systems').flatMap((item) =>
    typeof item.value === 'string' ? [...reading.systemsAt(item.value, item)] : [],
  );
  for (const [system, { key }] of child(node, 'spec', 'id')?.fields ?? []) reading.systemsAt(system, key);
  return team && { ...team, systems: new Set(named) };
}

function systemsOfClaim(reading: SharedReading, { node }: Claim): Systems {
  const named = child(node, 'system');
  if (named) return reading.systemsAt(named.value as string, named);
  if (reading.everySystem.size === 1) return reading.everySystem;
  const hint = `add "system:" with one of ${some([...reading.everySystem], 15)}, or with a pattern`;
  reading.diagnostics.push(
    error('MissingKey', 'an expectation of a shared test must say which system it is about', node, hint),
  );
  return new Set();
}

function readSharedTest(reading: SharedReading, node: Node): SharedTest | undefined {
  const outline = outlineTest(reading, node);
  const claims = outline?.claims.map((claim) => ({
    ...claim,
    systems: systemsOfClaim(reading, claim),
    entries: readEntries(reading, claim.members, reading.memberOrPattern),
  }));
  return outline && { ...outline, claims: claims! };
}

export function readShared(
  { files, nodes, skipped }: Sorted,
  systems: SystemConfig[],
  diagnostics: Diagnostic[],
): Shared {
  const reading = startSharedReading(systems, files, diagnostics);
  const of = (kind: Kind) => nodes.get(kind) ?? [];
  checkTexts(
    nodes,
    [
      reading.member,
      ...systems.map(
        ({ model }) =>
          (text: string) =>
            spellGrant(model, text, new Set()),
      ),
    ],
    diagnostics,
  );
  for (const node of [...of('Role'), ...of('Resource')]) {
    const message = `a ${textOf(node, 'kind')} is about one system, and cannot be shared`;
    diagnostics.push(
      error('NotShared', message, child(node, 'kind'), 'move it to a folder under that system\'s own "policies"'),
    );
  }
  const policy = (flat: boolean) => (node: Node) =>
    readPolicyWith(reading, node, flat, (field) => grantsBySystem(reading, field));
  const policies = [...of('AccessPolicy').map(policy(false)), ...of('FlatPolicy').map(policy(true))];
  return {
    policies: [...byName('a policy', policies, diagnostics).values()],
    teams: byName(
      'a team',
      of('Team').map((node) => readSharedTeam(reading, node)),
      diagnostics,
      TEAM,
    ),
    tests: [
      ...byName(
        'a test',
        of('AccessTest').map((node) => readSharedTest(reading, node)),
        diagnostics,
      ).values(),
    ],
    fixes: reading.fixes,
    files,
    skipped,
  };
}
