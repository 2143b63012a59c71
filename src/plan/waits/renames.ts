import { knowsMember, knowsResource, knowsTeam } from '../../access/state/directory';
import { createsUser, teamInPlaceOf } from '../../access/state/signing-in';
import { createdTeams } from '../../access/state/with-steps';
import { grantedBy, isCarried, isTeam, kindOf, revokedBy, seatOf, type Binding } from '../../core/binding';
import { append, memoize, sortedUnique } from '../../core/collections';
import { slotOf, splitGrant } from '../../models/grants';
import { loginOf, type Model } from '../../models/model';
import type { BindingSet } from '../../repository/compile/desired';
import { personOf } from '../../repository/people/accounts';
import { underNames, type Renames } from '../../repository/compile/renamed';
import type { Steps } from '../steps';
import { absentContainers, keptInside, misspeltResources, slipFor } from './slips';

/** A member, team or resource that the policies call `from` and the backend seems to call `to`. */
export interface Rename {
  from: string;
  to: string;
  /** Whether a revoke that mentions `to` takes something that the policies want under the old name. */
  protects: (binding: Binding) => boolean;
}

/** A binding as seen from one of its two names: what it says of that name, and whom or what it says it of. */
interface Mention {
  name: string;
  part: string;
  other: string;
}

const HOLDS = 'holds ';

export function mentionsIn(model: Model, { member, grant }: Binding): Mention[] {
  const { role: written, resource } = splitGrant(model, grant);
  // A backend may not show which kind of seat someone has.
  const role = seatOf(grant) ? 'member' : written;
  return [
    { name: member, part: `${HOLDS}${role}:${resource}`, other: resource },
    { name: resource, part: `${member} as ${role}`, other: member },
  ];
}

/**
 * The parts that a set of bindings gives each of these names, with the other side as the backend calls it now. A pattern
 * names no resource, but for one that is known to be `renamed`.
 */
function partsOf(
  model: Model,
  bindings: BindingSet,
  names: ReadonlySet<string>,
  renamed: Renames,
): Map<string, Mention[]> {
  const found = new Map<string, Mention[]>();
  for (const [member, grants] of bindings) {
    for (const [grant, origins] of grants) {
      const now = mentionsIn(model, underNames(model, renamed, { member, grant }));
      [member, splitGrant(model, grant).resource].forEach((name, side) => {
        const isMeant = name === member || renamed.has(name) || origins.some(({ expanded }) => !expanded);
        if (isMeant && names.has(name)) append(found, name, { ...now[side]!, name });
      });
    }
  }
  return found;
}

/** The teams and the users that a plan creates. */
export const createdBy = ({ before, changes, definitions }: Steps): string[] => [
  ...createdTeams(definitions),
  ...changes.filter((change) => createsUser(before, change)).map(({ member }) => member),
];

/** The names that additions need and the backend lacks, and the names that revokes mention. */
function namesInQuestion(steps: Steps, rejected: ReadonlySet<string>) {
  const { before, changes } = steps;
  const { model, inventory } = before;
  const created = new Set(createdBy(steps));
  const isUnknown = memoize((name: string) => {
    if (rejected.has(name) || inventory.renamed.has(name) || created.has(name)) return true;
    if (isTeam(name)) return !knowsTeam(inventory, name);
    if (model.memberKinds.has(kindOf(name))) return !knowsMember(inventory, name) && !teamInPlaceOf(before, name);
    return !knowsResource(inventory, splitGrant(model, `any:${name}`));
  });
  const unknown = new Set([...absentContainers(steps), ...[...created].filter((name) => inventory.renamed.has(name))]);
  const revoked = new Map<string, Mention[]>();
  for (const change of changes) {
    const { member } = change;
    const [granted, taken] = [grantedBy(change), isCarried(change) ? undefined : revokedBy(change)];
    for (const { name } of granted ? mentionsIn(model, { member, grant: granted }) : [])
      if (isUnknown(name)) unknown.add(name);
    for (const mention of taken ? mentionsIn(model, { member, grant: taken }) : [])
      append(revoked, mention.name, mention);
  }
  return { unknown, revoked, created };
}

/** The pairs in which each side fits the other and nothing else. Both maps give the signatures of each name. */
function uniquePairs(unknown: Map<string, string[]>, unnamed: Map<string, string[]>): [string, string][] {
  const index = (side: Map<string, string[]>) => {
    const names = new Map<string, string[]>();
    for (const [name, signatures] of side) for (const signature of new Set(signatures)) append(names, signature, name);
    return (signatures: string[]) => [
      ...new Set(signatures.flatMap((signature) => names.get(signature)?.slice(0, 2) ?? [])),
    ];
  };
  const [unknownWith, unnamedWith] = [index(unknown), index(unnamed)];
  return [...unknown].flatMap(([from, signatures]) => {
    const [to, rival] = unnamedWith(signatures);
    return to !== undefined && rival === undefined && unknownWith(unnamed.get(to)!).length === 1 ? [[from, to]] : [];
  });
}

/** Tells whether a binding of `name` is the one role that a wanted one would replace. Revoking it would leave none. */
function inPlaceOf(model: Model, name: string, wanted: Mention[] = []): (binding: Binding) => boolean {
  const placeOf = ({ part, other }: Mention) => `${part.startsWith(HOLDS)} ${other}`;
  const places = new Set(wanted.map(placeOf));
  return (binding) =>
    slotOf(model, binding.member, binding.grant) !== undefined &&
    mentionsIn(model, binding).some((mention) => mention.name === name && places.has(placeOf(mention)));
}

/** `rejected` are the names that a write has shown the backend not to know. */
export function findRenames(steps: Steps, rejected: ReadonlySet<string>): Rename[] {
  const { before, desired, desiredAtBase, documents, accounts } = steps;
  const { model, inventory } = before;
  const { unknown, revoked, created } = namesInQuestion(steps, rejected);
  if (inventory.renamed.size === 0 && (unknown.size === 0 || revoked.size === 0)) return [];
  const names = new Set([...unknown, ...revoked.keys(), ...inventory.renamed.keys()]);
  const partsIn = (bindings: BindingSet) => partsOf(model, bindings, names, inventory.renamed);
  const [wanted, lapsed] = [partsIn(desired.bindings), partsIn(desired.lapsed)];
  const atBase = desiredAtBase && partsIn(desiredAtBase.bindings);

  /** A user who exists has a login, whether a policy says so or not. */
  const login = HOLDS + loginOf(model);

  /** An unknown holder says nothing either way, so one deleted account does not hide a renamed resource. */
  function signatureOf(name: string, mentions: Mention[] = [], seatsToo = true): string[] {
    const telling = mentions.filter(({ other, part }) =>
      part.startsWith(HOLDS) ? part !== login : seatsToo && !unknown.has(other),
    );
    const parts = sortedUnique(telling.map(({ part }) => part));
    return parts.length > 0 ? [[kindOf(name), seatsToo, ...parts].join('\n')] : [];
  }
  /** The backend may still hold what has expired since the rename, and what this change takes away. */
  const signaturesOfUnknown = (name: string) =>
    [wanted.get(name), [...(wanted.get(name) ?? []), ...(lapsed.get(name) ?? [])], atBase?.get(name)].flatMap(
      (mentions) => signatureOf(name, mentions, !desired.external.has(name)),
    );
  const signaturesOfUnnamed = (name: string) =>
    [true, false].flatMap((seatsToo) => signatureOf(name, revoked.get(name), seatsToo));
  /** One person often takes another's place, so a new user is a rename only by a like name, or if the base had them. */
  function isNoSuccessor([from, to]: [string, string]): boolean {
    if (isTeam(from) || !created.has(from)) return true;
    if (personOf(accounts, from) && personOf(accounts, to)) return false;
    return atBase?.has(from) === true || slipFor(from, [to]) !== undefined;
  }
  /** Either the change brings both names, or neither. A team or user that the change brings is simply created. */
  const sameCause = ([from, to]: [string, string]) =>
    !atBase || (atBase.has(from) ? !atBase.has(to) : atBase.has(to) && !created.has(from));

  // Whatever has taken the old name may hold all that is wanted already, so that no addition mentions it.
  const told = [...inventory.renamed].filter(([from]) => unknown.has(from) || wanted.has(from));
  const toldOf = new Set(told.flat());
  const unnamed = [...revoked.keys()].filter(
    (name) => !wanted.has(name) && !documents.teams.has(name) && !desired.gone.has(name) && !toldOf.has(name),
  );
  const guessed = uniquePairs(
    new Map([...unknown].filter((name) => !toldOf.has(name)).map((name) => [name, signaturesOfUnknown(name)])),
    new Map(unnamed.map((name) => [name, signaturesOfUnnamed(name)])),
  );
  const paired = new Set([...toldOf, ...guessed.map(([from]) => from)]);
  const unpaired = [...unknown].filter((name) => !paired.has(name));
  const misspelt = misspeltResources(model, unpaired, [...revoked.keys()]).filter(
    (pair) => !pair.every((name) => atBase?.has(name)),
  );
  return [...told, ...guessed.filter(isNoSuccessor).filter(sameCause), ...misspelt].map(([from, to]) => {
    const parts = new Set(wanted.get(from)?.map(({ part }) => part));
    const isWanted = ({ name, part }: Mention) =>
      name === to && (parts.has(part) || part === login || (desired.external.has(from) && !part.startsWith(HOLDS)));
    const isInside = keptInside(steps, from, to);
    const isOtherRole = inventory.renamed.has(from) ? inPlaceOf(model, to, wanted.get(from)) : undefined;
    const protects = (binding: Binding) =>
      mentionsIn(model, binding).some(isWanted) || isInside(binding) || isOtherRole?.(binding) === true;
    return { from, to, protects };
  });
}
