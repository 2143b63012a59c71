import { isRecord } from '../../core/collections';
import { fail } from '../../core/diagnostic';
import { createClient, requireSecret, type Client, type Reply } from '../../io/http/client';
import type { ProviderContext } from '../provider';

export const PERMISSIONS_HINT =
  'the token must be an owner\'s or an App\'s, and read "Members" and "Administration" of the organisation and of every repository';
const PAGE_SIZE = 100;
const MOST_PAGES = 1000;

interface GraphqlReply {
  data?: unknown;
  errors?: { type?: string }[];
}

/** A limit is a 403 or a 429, or a 200 from GraphQL. Returns the seconds to wait, as GitHub's documentation says to. */
function rateLimitWait({ status, headers, json }: Reply, now: Date, attempt: number): number | undefined {
  const { errors, message } = (isRecord(json) ? json : {}) as GraphqlReply & { message?: unknown };
  const spent = headers['x-ratelimit-remaining'] === '0';
  const inGraphql = Array.isArray(errors) && /RATE_LIMIT|rate limit/.test(JSON.stringify(errors));
  const inRest =
    spent || headers['retry-after'] !== undefined || /(API|secondary) rate limit|abuse/i.test(String(message));
  if (status !== 429 && !(status === 403 && inRest) && !(status === 200 && inGraphql)) return undefined;
  const asked = Number(headers['retry-after'] ?? NaN);
  const untilReset = spent ? Number(headers['x-ratelimit-reset']) - +now / 1000 + 1 : NaN;
  return Math.max(0.1, [asked, untilReset].find(Number.isFinite) ?? 60 * 2 ** attempt);
}

export interface GitHubKeys {
  org: string;
  url?: string;
}

export interface Api {
  rest: Client;
  /** Enterprise Server adds people at once, and has no invitations to an organisation. */
  server: boolean;
  graphql: (query: string, variables: object) => Promise<unknown>;
  /** Every page of a REST list. */
  list: <T>(path: string) => Promise<T[]>;
}

export function openApi(context: ProviderContext<GitHubKeys>): Api {
  const url = (context.config.url ?? 'https://api.github.com').replace(/\/+$/, '');
  const options = {
    ...context,
    token: requireSecret(context.env, 'GITHUB_TOKEN', "an owner's personal token, or an App's installation token"),
    timeout: context.config.timeout,
    headers: { accept: 'application/vnd.github+json', 'x-github-api-version': '2022-11-28' },
    throttled: (reply: Reply, attempt: number) => rateLimitWait(reply, context.now(), attempt),
  };
  const server = url.endsWith('/api/v3');
  const rest = createClient({ ...options, url });
  const queries = createClient({ ...options, url: server ? url.slice(0, -'/v3'.length) : url });
  const refused = (reply: Reply) =>
    fail(
      'ProviderError',
      rest.explain(reply),
      undefined,
      reply.status === 401 ? 'check GITHUB_TOKEN' : PERMISSIONS_HINT,
    );

  return {
    rest,
    server,
    async graphql(query, variables) {
      const reply = await queries.read('POST', '/graphql', { query, variables });
      const { data, errors } = (reply.json ?? {}) as GraphqlReply;
      // A 200 may carry errors beside a part of the data, and a part is never used.
      return reply.status === 200 && isRecord(data) && !errors?.length ? data : refused(reply);
    },
    async list<T>(path: string) {
      const items: T[] = [];
      for (let page = 1; page <= MOST_PAGES; page++) {
        const reply = await rest.read('GET', `${path}?per_page=${PAGE_SIZE}&page=${page}`);
        if (reply.status !== 200 || !Array.isArray(reply.json)) return refused(reply);
        items.push(...(reply.json as T[]));
        if (!String(reply.headers.link).includes('rel="next"')) return items;
      }
      return fail('ProviderError', `the pages of ${path} never end`, undefined, 'the fault is in the server');
    },
  };
}
