import { isRecord } from '../../core/collections';
import { fail } from '../../core/diagnostic';
import type { Reply } from '../../io/http/client';
import { PERMISSIONS_HINT, type Api } from './api';
import { isAdvisoryFork } from './names';
import type { PageSize, Sizer } from './page-sizes';
import type { Query } from './queries';

interface GraphqlError {
  type?: string;
  message?: string;
  path?: (string | number)[];
}

/** GitHub reports a query that ran out of time in several ways, some of them in a 200. */
const TOO_MUCH = /RESOURCE_LIMITS|NODE_LIMIT|resource limits|time[ds]?[ _-]?out|in time|something went wrong/i;
const DENIED = /FORBIDDEN|SCOPES|NOT_FOUND|not accessible|permission|must have/i;

export const dig = (value: unknown, ...path: (string | number)[]): unknown =>
  path.reduce((at, key) => (typeof at === 'object' && at ? (at as Record<string, unknown>)[key] : undefined), value);

function isInAdvisoryFork({ path }: GraphqlError, data: unknown): boolean {
  const steps = Array.isArray(path) ? path : [];
  return steps.some((_, index) => isAdvisoryFork(String(dig(data, ...steps.slice(0, index + 1), 'name'))));
}

/** The errors of a reply, less those about what is passed over anyway. */
function errorsIn({ json }: Reply): GraphqlError[] {
  const errors = dig(json, 'errors');
  return (Array.isArray(errors) ? (errors as GraphqlError[]) : []).filter(
    (error) => !isRecord(error) || !isInAdvisoryFork(error, dig(json, 'data')),
  );
}

const says = (reply: Reply, words: RegExp): boolean =>
  errorsIn(reply).some((error) => words.test(`${error?.type} ${error?.message}`));

/** A reply that is cut short is not JSON. */
const wasTooMuch = (reply: Reply): boolean =>
  says(reply, TOO_MUCH) || (reply.status === 200 && reply.json === undefined);

function refuse(api: Api, reply: Reply, what: string): never {
  if (reply.status !== 200) return api.refused(reply);
  const hint = wasTooMuch(reply)
    ? 'even the smallest page was too much for the server; run again later'
    : says(reply, DENIED)
      ? PERMISSIONS_HINT
      : 'check provider.url, and run again';
  const told = api.graphql.explain({ ...reply, json: { errors: errorsIn(reply) } });
  return fail('ProviderError', `cannot read ${what}: ${told}`, undefined, hint);
}

/**
 * The organisation's part of the answer to a query, and the size at which it was asked. It asks for less until the
 * server manages. A 200 may carry errors beside a part of the data, and a part is never used.
 */
export async function ask(
  api: Api,
  what: string,
  sizer: Sizer,
  queryFor: (size: PageSize) => Query,
): Promise<{ answer: unknown; size: PageSize }> {
  for (; ; sizer.shrink()) {
    const [size, isLast] = [sizer.size(), sizer.isSmallest()];
    const reply = await (isLast ? api.graphql.read : api.graphql.tryRead)('POST', '/graphql', queryFor(size));
    if ('unknown' in reply || (wasTooMuch(reply) && !isLast)) continue;
    const data = dig(reply.json, 'data');
    if (reply.status !== 200 || !isRecord(data) || errorsIn(reply).length > 0) return refuse(api, reply, what);
    sizer.answered();
    return { answer: data.organization, size };
  }
}
