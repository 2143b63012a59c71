import { nameOf } from '../core/binding';
import { append, memoize } from '../core/collections';
import type { MergedRequest } from '../core/request';
import { mergesOf } from '../repository/merges';
import type { People, Person } from '../repository/people/person';
import type { Commit, History } from './history';
import { approversIn, coauthorsIn, requestIn } from './message';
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
export type Mark = 'unapproved' | 'self-approved' | 'unconfirmed' | 'outdated' | 'automated' | 'unattributed';

/** The authors of what each merge brought in, newest first. Whoever merged is one only if they changed something as they did. */
async function authorsOfMerges({ git }: History, wanted: Commit[]): Promise<Map<string, string[]>> {
  if (wanted.length === 0) return new Map();
  const [log, edited] = await Promise.all([git.commitsSince(), git.editedMerges(wanted.map(({ id }) => id))]);
  const [merges, authors] = [mergesOf(log), new Map<string, string[]>()];
  for (const { commit, parents, author } of log) if (parents.length < 2) append(authors, merges.get(commit)!, author);
  for (const { id, author } of wanted) if (edited.has(id)) append(authors, id, author);
  return authors;
}

/** Asks a forge about some commits. */
export type Forge = (commits: { id: string; request?: string }[]) => Promise<Map<string, MergedRequest>>;

export async function consentsTo(history: History, commits: Commit[], forge?: Forge): Promise<Map<Commit, Consent>> {
  const authors = await authorsOfMerges(
    history,
    commits.filter(({ isMerge }) => isMerge),
  );
  const requests = await forge?.(commits.map(({ id, message }) => ({ id, request: requestIn(message) })));
  return new Map(
    commits.map((commit) => {
      const merged = requests && (requests.get(commit.id) ?? null);
      const consent = {
        authors: [...(authors.get(commit.id) ?? [commit.author]), ...coauthorsIn(commit.message)],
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

/** GitHub's Apps, and the users of GitLab's access tokens. */
const isBot = (name: string): boolean => /\[bot\]|^(project|group)_\d+_bot/.test(name);

/** Those whom only a trailer names. Where the forge knows someone's verdict, that stands. */
function claimedIn(consent: Consent, isSame: Acquaintance): string[] {
  const known = [...confirmedIn(consent), ...(consent.merged?.dissenters ?? [])];
  return consent.claimed.filter((name) => !known.some((login) => isSame(name, login)));
}

export function approversOf(consent: Consent, isSame: Acquaintance): { approvers: string[]; unconfirmed?: string[] } {
  const claimed = claimedIn(consent, isSame);
  const unconfirmed = consent.merged !== undefined && claimed.length > 0 ? claimed : undefined;
  return { approvers: [...confirmedIn(consent), ...claimed], unconfirmed };
}

/** An approval counts if it is by someone who neither wrote the grant nor receives it. Once the forge is asked, only its word counts. */
export function markOn(consent: Consent, { member, person }: Tenure, isSame: Acquaintance): Mark | undefined {
  const [{ authors, merged }, claimed] = [consent, claimedIn(consent, isSame)];
  if (claimed.length + confirmedIn(consent).length === 0) return 'unapproved';
  const interested = [...authors, merged?.author ?? [], nameOf(member), person ? wordsOf(person) : []].flat();
  const isIndependent = (name: string) => !interested.some((other) => isSame(name, other));
  const counted = merged?.approvals.filter(({ login }) => isIndependent(login)) ?? [];
  const humans = counted.filter(({ login }) => !isBot(login));
  if (humans.length > 0) return humans.every(({ outdated }) => outdated) ? 'outdated' : undefined;
  const others = claimed.filter(isIndependent);
  if (!others.every(isBot)) return merged === undefined ? undefined : 'unconfirmed';
  return counted.length + others.length > 0 ? 'automated' : 'self-approved';
}
