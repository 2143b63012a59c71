import { fail } from '../../core/diagnostic';
import type { MergedRequest } from '../../core/request';
import type { Client, Reply } from '../http/client';
import { loginOf, MOST_PAGES, PAGE_SIZE, pageOf, type Account } from './forges';
import type { Project } from './project';

/** The fields of GitHub's pull request and of GitLab's merge request that are read. */
interface Request {
  number?: number;
  iid?: number;
  state?: string;
  user?: Account | null;
  author?: Account | null;
  merged_at?: string | null;
  merge_commit_sha?: string | null;
  squash_commit_sha?: string | null;
  sha?: string | null;
  head?: { sha?: string };
}

interface Review {
  user?: Account | null;
  state?: string;
  submitted_at?: string;
  commit_id?: string | null;
}

interface Routes {
  sign: string;
  requestsOf: (commit: string) => string;
  request: (number: number) => string;
  approvals: (
    reader: Reader,
    path: string,
    request: Request,
  ) => Promise<Pick<MergedRequest, 'approvals' | 'dissenters'>>;
}

const AT_ONCE = 4;
/** A comment leaves its author's verdict as it was. */
const VERDICTS = ['APPROVED', 'CHANGES_REQUESTED', 'DISMISSED'];

const isAfter = (time: string | undefined, { merged_at }: Request) =>
  Date.parse(time ?? '') > Date.parse(merged_at ?? '');

type Reader = ReturnType<typeof readerOf>;

function readerOf(client: Client, { permission }: Project) {
  const refuse = (reply: Reply) =>
    fail('ApprovalsFailed', client.explain(reply), undefined, `--approvals needs ${permission}`);
  /** `absent` are the statuses that say that there is no such thing. */
  async function one<T>(path: string, absent: number[] = []): Promise<T | undefined> {
    const reply = await client.read('GET', path);
    if (absent.includes(reply.status)) return undefined;
    return reply.status === 200 && typeof reply.json === 'object' && reply.json ? (reply.json as T) : refuse(reply);
  }
  async function list<T>(path: string, absent: number[] = []): Promise<T[]> {
    const all: T[] = [];
    for (let page = 1; page <= MOST_PAGES; page++) {
      const items = (await one<T[]>(pageOf(path, page), absent)) ?? [];
      if (!Array.isArray(items)) fail('ApprovalsFailed', `${client.address} did not answer ${path} with a list`);
      all.push(...items);
      if (items.length < PAGE_SIZE) return all;
    }
    return fail('ApprovalsFailed', `${path} has more than ${MOST_PAGES} pages`);
  }
  return { one, list };
}

const ROUTES: Record<Project['forge'], Routes> = {
  github: {
    sign: '#',
    requestsOf: (commit) => `/commits/${commit}/pulls`,
    request: (number) => `/pulls/${number}`,
    async approvals({ list }, path, request) {
      const reviews = await list<Review>(`${path}/reviews`);
      const verdicts = reviews.filter(
        ({ state = '', submitted_at }) => VERDICTS.includes(state) && !isAfter(submitted_at, request),
      );
      const reviewer = ({ user }: Review) => loginOf(user) ?? 'ghost';
      const standing = [...new Map(verdicts.map((review) => [reviewer(review), review])).values()].filter(
        ({ state }) => state === 'APPROVED',
      );
      const isOutdated = ({ commit_id }: Review) =>
        commit_id !== undefined && commit_id !== (request.head?.sha ?? commit_id);
      return {
        approvals: standing.map((review) => ({ login: reviewer(review), outdated: isOutdated(review) })),
        dissenters: reviews.map(reviewer).filter((login) => !standing.some((review) => reviewer(review) === login)),
      };
    },
  },
  gitlab: {
    sign: '!',
    requestsOf: (commit) => `/repository/commits/${commit}/merge_requests`,
    request: (number) => `/merge_requests/${number}`,
    async approvals({ one }, path, request) {
      const state = await one<{ approved_by?: { user?: Account; approved_at?: string }[] }>(`${path}/approvals`);
      const standing = (state?.approved_by ?? []).filter(({ approved_at }) => !isAfter(approved_at, request));
      return { approvals: standing.map(({ user }) => ({ login: loginOf(user) ?? 'ghost' })) };
    },
  },
};

/** The commit that a merged request left its target at. After a fast-forward on GitLab that is its own last one. */
function resultOf(request: Request): string | undefined {
  if (!request.merged_at && request.state !== 'merged') return undefined;
  return request.merge_commit_sha ?? request.squash_commit_sha ?? request.sha ?? undefined;
}

/**
 * Finds the merged request that brought in each commit. Anyone can write "(#12)" in a message, so the forge has to agree.
 * `line` are the commits of this branch, oldest first.
 */
export async function mergedRequests(
  client: Client,
  project: Project,
  line: string[],
  commits: { id: string; request?: string }[],
  progress: (done: number) => void,
): Promise<Map<string, MergedRequest>> {
  const [reader, routes] = [readerOf(client, project), ROUTES[project.forge]];
  const positions = new Map(line.map((id, at) => [id, at]));
  const positionOf = (request: Request) => positions.get(resultOf(request) ?? '') ?? -1;

  async function requestOf({ id, request: named }: (typeof commits)[number]): Promise<Request | undefined> {
    const listed = await reader.list<Request>(project.path + routes.requestsOf(id), [404, 422]);
    const [first] = listed
      .filter((request) => positionOf(request) >= positions.get(id)!)
      .sort((a, b) => positionOf(a) - positionOf(b));
    if (first || !named?.startsWith(routes.sign)) return first;
    const request = await reader.one<Request>(project.path + routes.request(Number(named.slice(1))), [404]);
    return request && resultOf(request) === id ? request : undefined;
  }

  async function describe(request: Request): Promise<MergedRequest> {
    const number = (request.iid ?? request.number)!;
    const verdicts = await routes.approvals(reader, project.path + routes.request(number), request);
    return { name: routes.sign + number, author: loginOf(request.user ?? request.author), ...verdicts };
  }

  const [found, queue] = [new Map<string, MergedRequest>(), [...commits]];
  let done = 0;
  async function work(): Promise<void> {
    for (let commit; (commit = queue.shift()); progress(++done)) {
      const request = await requestOf(commit);
      if (request) found.set(commit.id, await describe(request));
    }
  }
  await Promise.all(Array.from({ length: AT_ONCE }, work)).finally(() => queue.splice(0));
  // A project that the token cannot see answers 404 too, which must not read as "nobody approved".
  if (found.size === 0 && commits.length > 0) await reader.one(project.path);
  return found;
}
