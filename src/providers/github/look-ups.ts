import { isTeam, nameOf } from '../../core/binding';
import { memoize } from '../../core/collections';
import { isPattern } from '../../core/pattern';
import type { Snapshot } from '../../core/snapshot';
import { teamSlug } from '../../core/text';
import { route } from '../rest';
import { isAdvisoryFork, isSameName, repo, user } from './names';
import type { TeamRecord, UserRecord } from './organization';
import type { Source } from './read';

type Renamed = NonNullable<Snapshot['renamed']>;

/** GitHub has no directory to read, so each name that the organisation does not show is looked up, once in a run. */
export function openLookUps({ api, context, keyOf }: Source) {
  const { org } = api;
  const wanted = context.wanted();
  const pinned = context.pinned ?? new Map<string, string>();
  const mentioned = context.mentioned?.() ?? [];
  const find = memoize((path: string) => api.find<unknown>(path));

  /** An organisation has a login too, and cannot be given access. */
  async function accountAt(path: string): Promise<UserRecord | undefined> {
    const found = (await find(path)) as UserRecord | undefined;
    return found?.type === 'Organization' ? undefined : found;
  }
  async function idOf(member: string): Promise<string | undefined> {
    return (await accountAt(route`/users/${nameOf(member)}`))?.id.toString();
  }

  /** Newcomers, and those of the invited who may not be who they seem: an invitation does not give the ID. */
  function inDoubt({ bindings }: Snapshot, known: Map<string, string>): string[] {
    const invited = new Set(bindings.filter(({ state, locked }) => state && !locked).map(({ member }) => member));
    const isPlain = (member: string) =>
      invited.has(member) && wanted.has(member) && context.matters && !pinned.has(member);
    return [...new Set([...wanted.keys(), ...invited])].filter(
      (member) => !isTeam(member) && !known.has(member) && !isPlain(member),
    );
  }

  async function accounts(snapshot: Snapshot): Promise<Pick<Snapshot, 'unknownMembers' | 'ids'>> {
    const ids = new Map(snapshot.ids?.map(({ member, id }) => [member, id]));
    const holders = new Set(snapshot.bindings.map(({ member }) => member));
    const unknownMembers: string[] = [];
    for (const member of inDoubt(snapshot, ids)) {
      const id = await idOf(member);
      if (id !== undefined) ids.set(member, id);
      else if (!holders.has(member)) unknownMembers.push(member);
    }
    // Someone who is yet to join may have a new login too.
    const seen = new Set(ids.values());
    for (const [member, id] of pinned) {
      const found = wanted.has(member) && !seen.has(id) && /^\d+$/.test(id) && (await accountAt(route`/user/${id}`));
      if (found) ids.set(user(found.login), id);
    }
    return { unknownMembers, ids: [...ids].map(([member, id]) => ({ member, id })) };
  }

  /** A repository that has moved to another owner redirects too, and is simply gone. */
  async function movedRepositories({ resources }: Snapshot): Promise<Renamed> {
    const known = new Set(resources);
    const named = new Set([...[...wanted.values()].flatMap((grants) => [...grants].map(nameOf)), ...mentioned]);
    const moved: Renamed = [];
    for (const from of named) {
      if (!from.startsWith('repo:') || known.has(from) || isPattern(from) || isAdvisoryFork(from)) continue;
      const found = (await find(route`/repos/${org}/${nameOf(from)}`)) as
        { name: string; owner: UserRecord } | undefined;
      if (found && isSameName(found.owner.login, org) && known.has(repo(found.name)))
        moved.push({ from, to: repo(found.name) });
    }
    return moved;
  }

  /** Where both names are declared, the old one is meant to be a new team. */
  async function movedTeams({ teams }: Snapshot): Promise<Renamed> {
    const known = new Set(teams);
    const moved: Renamed = [];
    for (const from of [...known].some((team) => !wanted.has(team)) ? new Set([...wanted.keys(), ...mentioned]) : []) {
      const slug = isTeam(from) && !known.has(from) && teamSlug(nameOf(from));
      const found = slug ? ((await find(route`/orgs/${org}/teams/${slug}`)) as TeamRecord | undefined) : undefined;
      if (found && known.has(keyOf(found)) && !wanted.has(keyOf(found))) moved.push({ from, to: keyOf(found) });
    }
    return moved;
  }

  return {
    idOf,
    /** A snapshot with what the look-ups add to it. */
    completed: async (snapshot: Snapshot): Promise<Snapshot> => ({
      ...snapshot,
      ...(await accounts(snapshot)),
      renamed: [...(await movedRepositories(snapshot)), ...(await movedTeams(snapshot))],
    }),
  };
}
