import { fail } from '../../core/diagnostic';
import { LIMITS } from '../../core/limits';
import { FORMAT_VERSION, type Snapshot } from '../../core/snapshot';
import { number } from '../../core/text';
import { pageGuard, type Client } from '../../io/http/client';
import { checkJson } from '../../syntax/json';
import { SNAPSHOT } from '../../syntax/snapshot';

type Page = Snapshot & { next?: unknown };

const MOST_RESTARTS = 5;
const HINT = 'the server must follow schemas/openapi.yaml';

async function readPage(client: Client, cursor: string | undefined): Promise<Page> {
  const query = cursor === undefined ? '' : `?cursor=${encodeURIComponent(cursor)}`;
  const body = await client.get(`/v1/snapshot${query}`, 'check provider.url and RBAC_TOKEN');
  const page = checkJson<Page>(body, `the reply of ${client.address}`, { ...SNAPSHOT, hint: HINT });
  if (page.revision === undefined || typeof (page.next ?? '') !== 'string') {
    fail(
      'InvalidSnapshot',
      `a page from ${client.address} has no revision, or a "next" that is not text`,
      undefined,
      HINT,
    );
  }
  return page;
}

/** One pass over the pages, joined; nothing if the revision moved on the way. */
async function readOnce(client: Client): Promise<Snapshot | undefined> {
  const joined = new Map<string, unknown>([['formatVersion', FORMAT_VERSION]]);
  const checkCursor = pageGuard(client.address);
  let cursor: string | undefined;
  do {
    const { next, ...page } = await readPage(client, cursor);
    if (cursor !== undefined && page.revision !== joined.get('revision')) return undefined;
    for (const [key, value] of Object.entries(page)) {
      const known = joined.get(key);
      if (Array.isArray(known) && Array.isArray(value)) for (const item of value) known.push(item);
      else joined.set(key, known ?? value);
    }
    if ((joined.get('bindings') as unknown[]).length > LIMITS.bindings) {
      fail('LimitExceeded', `${client.address} holds more than the limit of ${number(LIMITS.bindings)} bindings`);
    }
    cursor = checkCursor(next as string | null | undefined);
  } while (cursor !== undefined);
  return Object.fromEntries(joined) as unknown as Snapshot;
}

export async function readPages(client: Client): Promise<Snapshot> {
  for (let restarts = 0; restarts <= MOST_RESTARTS; restarts++) {
    const snapshot = await readOnce(client);
    if (snapshot) return snapshot;
  }
  const message = `the state at ${client.address} changed during each of ${MOST_RESTARTS + 1} reads`;
  return fail('ProviderError', message, undefined, 'run again when it is quieter');
}
