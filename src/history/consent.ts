import { nameOf } from '../core/binding';
import { append, memoize } from '../core/collections';
import type { MergedRequest } from '../core/request';
import { mergesOf } from '../repository/merges';
import type { People, Person } from '../repository/people/person';
import type { Commit, History } from './history';
import { approversIn, requestIn } from './message';
import type { Tenure } from './tenure';

/** Who wrote a commit, and who agreed to it. */
export interface Consent {
  /** For a merge, those of the commits that it brought in. */
  authors: string[];
  request?: string;
  /** From its trailers. */
  claimed: string[];
  /** Where the forge was asked: the request that it knows, or null. */
  merged?: MergedRequest | null;
}

/** Why a grant needs a second look. */
export type Mark = 'unapproved' | 'self-approved' | 'unconfirmed' | 'outdated';

/** The authors of what each merge brought in, newest first. Whoever only merged is none of them. */
async function authorsOfMerges({ git }: History): Promise<Map<string, string[]>> {
  const log = await git.commitsSince();
  const [merges, authors] = [mergesOf(log), new Map<string, string[]>()];
  for (const { commit, parents, author } of log) if (parents.length < 2) append(authors, merges.get(commit)!, author);
  return authors;
}

/** Asks a forge about some commits. */
export type Forge = (commits: { id: string; request?: string }[]) => Promise<Map<string, MergedRequest>>;

export async function consentsTo(history: History, commits: Commit[], forge?: Forge): Promise<Map<Commit, Consent>> {
  const authors = commits.some(({ isMerge }) => isMerge) ? await authorsOfMerges(history) : undefined;
  const requests = await forge?.(commits.map(({ id, message }) => ({ id, request: requestIn(message) })));
  return new Map(
    commits.map((commit) => {
      const merged = requests && (requests.get(commit.id) ?? null);
      const consent = {
        authors: [...new Set(authors?.get(commit.id) ?? [commit.author])],
        request: merged?.name ?? requestIn(commit.message),
        claimed: approversIn(commit.message),
        merged,
      };
      return [commit, consent];
    }),
  );
}

const FORGE_ADDRESS = /^(?:\d+[+-])?(.+)@users\.noreply\./;

/** The words by which `Name <address>`, an address or a login is known. */
function wordsIn(identity: string): string[] {
  const [, name = '', address = ''] = /^(.*?)\s*(?:<([^<>]*)>)?$/.exec(identity.toLowerCase()) ?? [];
  return [name.replace(/^@/, ''), address, FORGE_ADDRESS.exec(address)?.[1] ?? ''].filter(Boolean);
}

const wordsOf = ({ id, name, email, accounts }: Person): string[] =>
  [id, name, email?.value, ...[...accounts.values()].map(({ login }) => login)].flatMap(
    (word) => word?.toLowerCase() ?? [],
  );

/** Tells whether two identities are one person: by a shared word, or by a `Person` who has a word of each. */
export function acquaintance(people: People) {
  const byWord = new Map<string, Person[]>();
  for (const person of people.values()) for (const word of wordsOf(person)) append(byWord, word, person);
  const aliases = memoize((identity: string) => {
    const words = wordsIn(identity);
    return new Set([...words, ...words.flatMap((word) => byWord.get(word)?.flatMap(wordsOf) ?? [])]);
  });
  return (one: string, other: string): boolean => wordsIn(other).some((word) => aliases(one).has(word));
}

type Acquaintance = ReturnType<typeof acquaintance>;

const confirmedIn = ({ merged }: Consent): string[] => merged?.approvals.map(({ login }) => login) ?? [];

export function approversOf(consent: Consent, isSame: Acquaintance): string[] {
  const confirmed = confirmedIn(consent);
  return [...confirmed, ...consent.claimed.filter((name) => !confirmed.some((login) => isSame(name, login)))];
}

/** An approval counts if it is by someone who neither wrote the grant nor receives it. Once the forge is asked, only its word counts. */
export function markOn(consent: Consent, { member, person }: Tenure, isSame: Acquaintance): Mark | undefined {
  const { authors, claimed, merged } = consent;
  if (claimed.length + confirmedIn(consent).length === 0) return 'unapproved';
  const interested = [...authors, merged?.author ?? [], nameOf(member), person ? wordsOf(person) : []].flat();
  const isIndependent = (name: string) => !interested.some((other) => isSame(name, other));
  const counted = merged?.approvals.filter(({ login }) => isIndependent(login)) ?? [];
  if (counted.length > 0) return counted.every(({ outdated }) => outdated) ? 'outdated' : undefined;
  if (claimed.some(isIndependent)) return merged === undefined ? undefined : 'unconfirmed';
  return 'self-approved';
}
