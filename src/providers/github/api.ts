import { isRecord } from '../../core/collections';
import { fail } from '../../core/diagnostic';
import { createClient, type Client, type Reply } from '../../io/http/client';
import type { ProviderContext } from '../provider';
import { APP_HINT, openApp, type App } from './app';
import { fixedToken } from './credential';

export const PERMISSIONS_HINT =
  'the token must be an owner\'s or an App\'s, and read "Members" and "Administration" of the organisation and of every repository';
const PAGE_SIZE = 100;
const MOST_PAGES = 1000;

/** A limit is a 403 or a 429, or a 200 from GraphQL. Returns the seconds to wait, as GitHub's documentation says to. */
function rateLimitWait({ status, headers, json }: Reply, now: Date, attempt: number): number | undefined {
  const { errors, message } = isRecord(json) ? json : {};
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

/** A part that can hold someone's `access`, or only a `detail` of what was seen. */
export type Missed = 'access' | 'detail';

/** Notes something that the read could not see. */
export type Warn = (missed: Missed, message: string) => void;

export interface Api {
  org: string;
  rest: Client;
  graphql: Client;
  /** True for Enterprise Server. */
  server: boolean;
  /** Where the credential is an App's key. */
  app?: App;
  /** Fails with a reply that was not expected. */
  refused: (reply: Reply) => never;
  /** The object at a path, or nothing on a 404. */
  find: <T>(path: string) => Promise<T | undefined>;
  /** Every page of a list, or nothing where the first page has one of the `absent` statuses. */
  list: <T>(path: string, absent?: number[]) => Promise<T[] | undefined>;
}

export function openApi(context: ProviderContext<GitHubKeys>): Api {
  const { org, timeout } = context.config;
  const url = (context.config.url ?? 'https://api.github.com').replace(/\/+$/, '');
  const options = {
    ...{ ...context, url, timeout },
    headers: { accept: 'application/vnd.github+json', 'x-github-api-version': '2022-11-28' },
    throttled: (reply: Reply, attempt: number) => rateLimitWait(reply, context.now(), attempt),
  };
  const token = fixedToken(context);
  const app = token === undefined ? openApp(options, org, context.readOnly === true) : undefined;
  const signedIn = { ...options, token, credential: app?.credential };
  const server = url.endsWith('/api/v3');
  const rest = createClient(signedIn);
  const graphql = createClient({ ...signedIn, url: server ? url.slice(0, -'/v3'.length) : url });

  function refused(reply: Reply): never {
    const ofCredential = app ? APP_HINT : 'check GITHUB_TOKEN';
    const other = reply.status === 200 ? 'the reply is not what GitHub sends; check provider.url' : PERMISSIONS_HINT;
    return fail('ProviderError', rest.explain(reply), undefined, reply.status === 401 ? ofCredential : other);
  }

  async function find<T>(path: string): Promise<T | undefined> {
    const reply = await rest.read('GET', path);
    if (reply.status === 404) return undefined;
    return reply.status === 200 && isRecord(reply.json) ? (reply.json as T) : refused(reply);
  }

  async function list<T>(path: string, absent: number[] = []): Promise<T[] | undefined> {
    const items: T[] = [];
    for (let page = 1; page <= MOST_PAGES; page++) {
      const reply = await rest.read('GET', `${path}?per_page=${PAGE_SIZE}&page=${page}`);
      if (page === 1 && absent.includes(reply.status)) return undefined;
      if (reply.status !== 200 || !Array.isArray(reply.json) || !reply.json.every(isRecord)) return refused(reply);
      items.push(...(reply.json as T[]));
      if (!String(reply.headers.link).includes('rel="next"')) return items;
    }
    return fail('ProviderError', `the pages of ${path} never end`, undefined, 'the fault is in the server');
  }

  return { org, rest, graphql, server, app, refused, find, list };
}
