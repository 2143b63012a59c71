import { isRecord } from '../../core/collections';
import { fail } from '../../core/diagnostic';
import { pageGuard } from '../../io/http/client';
import { PERMISSIONS_HINT, type Api, type Warn } from './api';
import { ask, dig } from './ask';
import { isAdvisoryFork } from './names';
import type { MemberEdge, Repository, TeamNode } from './organization';
import { sizer, type PageSize, type Sizer } from './page-sizes';
import { ACCESS, COLLABORATORS, INVITED, MEMBERS, REPOSITORY, SEATS, TEAM } from './queries';
import { entriesFor, pageQuery, partsQuery, withLists, type Listing, type Owner, type Part } from './queries';

interface Page {
  totalCount: number;
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
  edges: unknown[];
}

type Node = Record<string, unknown>;

/** A list that is being read. `take` adds a page, and gives the cursor of the next if there is one. */
interface Reading {
  edges: unknown[];
  take: (page: unknown) => string | undefined;
}

/** A part that is still to be asked for, and where its answer goes. */
interface Pending extends Part, Reading {
  node?: unknown;
}

/** An inner list longer than this is rare, and the rest of it costs only a share of one more request. */
const SHORT_LIST = 8;

/** A query has room for this many times more parts where they are short. */
const SHORT_PARTS = 5;

/** The parts at the head of a queue that together ask for no more than one query of this size may. */
function fitting(queue: Pending[], { outer, inner }: PageSize): Pending[] {
  let room = outer * inner;
  return queue.slice(0, outer * SHORT_PARTS).filter((part) => (room -= entriesFor(part, inner)) >= 0);
}

/** Adds a page to a part, and notes where the next one starts. */
function advance(part: Pending, page: unknown): void {
  part.after = part.take(page);
  part.left = (page as Page).totalCount - part.edges.length;
}

export const hidden = (what: string): never =>
  fail('ProviderError', `GitHub did not show all of ${what} (POST /graphql)`, undefined, PERMISSIONS_HINT);

export type Graph = ReturnType<typeof openGraph>;

/** The organisation through GraphQL, with every list, nested or not, read to its end. Doubts go to `warn`. */
export function openGraph(api: Api, warn: Warn) {
  const { org } = api;
  const sizers = {
    members: sizer({ outer: 100, inner: 1 }, 1),
    team: sizer({ outer: 50, inner: 64 }, SHORT_LIST),
    repository: sizer({ outer: 100, inner: 32 }, SHORT_LIST),
    parts: sizer({ outer: 20, inner: 100 }, 100),
  };

  function reading(what: string): Reading {
    const [edges, checkCursor] = [[] as unknown[], pageGuard(`POST ${api.graphql.address}/graphql`)];
    function take(found: unknown): string | undefined {
      const page = found as Page | null | undefined;
      if (!page?.pageInfo || !Array.isArray(page.edges) || !page.edges.every((edge) => isRecord(edge) && edge.node))
        return hidden(what);
      edges.push(...page.edges);
      if (page.pageInfo.hasNextPage) return checkCursor(page.pageInfo.endCursor) ?? hidden(what);
      if (edges.length < page.totalCount)
        warn('access', `GitHub counts ${page.totalCount} ${what}, and showed ${edges.length}`);
      return undefined;
    }
    return { edges, take };
  }

  async function allOf(name: string, sizes: Sizer, listingFor: (size: PageSize) => Listing): Promise<unknown[]> {
    const what = `${name} of ${org}`;
    const { edges, take } = reading(what);
    let after: string | undefined;
    do {
      const asked = await ask(api, `the ${what}`, sizes, (size) => pageQuery(org, listingFor(size), size.outer, after));
      after = take(dig(asked.answer, listingFor(asked.size).field));
    } while (after !== undefined);
    return edges;
  }

  const pending = (part: Part): Pending => ({
    ...part,
    ...reading(`${part.listing?.field} of the ${part.owner.kind} ${part.name}`),
  });

  /** Reads these lists to their ends, many in one request. */
  async function finish(parts: Pending[]): Promise<void> {
    for (const queue = [...parts]; queue.length > 0;) {
      const queryFor = (size: PageSize) => partsQuery(org, fitting(queue, size), size.inner);
      const { answer, size } = await ask(api, `the ${queue[0]!.owner.field} of ${org}`, sizers.parts, queryFor);
      for (const [index, part] of queue.splice(0, fitting(queue, size).length).entries()) {
        part.node = dig(answer, `part${index}`) ?? hidden(`the ${part.owner.kind} ${part.name}`);
        if (part.listing) advance(part, dig(part.node, part.listing.field));
        if (part.after !== undefined) queue.push(part);
      }
    }
  }

  const ownersOf = async (owner: Owner, lists: Listing[]) =>
    (await allOf(owner.field, sizers[owner.kind], (size) => withLists(owner, lists, size))).map(
      (edge) => dig(edge, 'node') as Node,
    );

  /** The first page of each list came with its node. Puts the whole list in its place. */
  async function complete<T>(nodes: Node[], owner: Owner, lists: Listing[]): Promise<T[]> {
    const parts = nodes.flatMap((node) =>
      lists.map((listing) => {
        const part = pending({ owner, name: String(node[owner.key]), listing });
        advance(part, node[listing.field]);
        node[listing.field] = part.edges;
        return part;
      }),
    );
    await finish(parts.filter(({ after }) => after !== undefined));
    return nodes as T[];
  }

  return {
    async members(): Promise<MemberEdge[]> {
      const edges = (await allOf('members', sizers.members, () => MEMBERS)) as MemberEdge[];
      return edges.every(({ role }) => role) ? edges : hidden(`the roles in ${org}`);
    },
    /** A team has invitations only where the organisation has. */
    async teams(anyInvited: boolean): Promise<TeamNode[]> {
      const lists = anyInvited ? [SEATS, INVITED, ACCESS] : [SEATS, ACCESS];
      return complete(await ownersOf(TEAM, lists), TEAM, lists);
    },
    /** `seen` counts the forks of advisories too. */
    async repositories(): Promise<{ repositories: Repository[]; seen: number }> {
      const all = await ownersOf(REPOSITORY, [COLLABORATORS]);
      const ours = all.filter(({ name }) => !isAdvisoryFork(String(name)));
      return { repositories: await complete(ours, REPOSITORY, [COLLABORATORS]), seen: all.length };
    },
    /** For each part, the plain fields of its owner and the whole of its list. */
    async parts(parts: Part[]): Promise<{ node?: unknown; edges: unknown[] }[]> {
      const all = parts.map(pending);
      await finish(all);
      return all;
    },
  };
}
