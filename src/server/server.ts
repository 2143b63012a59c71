import { createServer, type IncomingMessage, type Server } from 'node:http';
import { knowsMember } from '../access/state/directory';
import { messageOf } from '../core/diagnostic';
import { LIMITS } from '../core/limits';
import { foldMember } from '../models/grants';
import { postChanges } from './changes-route';
import { postCheck } from './check-route';
import { getSnapshot } from './snapshot-route';
import { refuse, stateOf, type Route, type RouteResult, type Store } from './store';

export const ROUTES = new Map<string, { method: string; route: Route }>([
  ['/v1/snapshot', { method: 'GET', route: getSnapshot }],
  ['/v1/changes', { method: 'POST', route: postChanges }],
  ['/v1/check', { method: 'POST', route: postCheck }],
]);

/** The body, or nothing if it is too large. The excess is read and dropped, so that the client can read the refusal. */
async function readBody(request: IncomingMessage): Promise<Buffer | undefined> {
  if (Number(request.headers['content-length']) > LIMITS.requestBytes) return void request.resume();
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request as AsyncIterable<Buffer>)
    if ((size += chunk.length) <= LIMITS.requestBytes) chunks.push(chunk);
  return size > LIMITS.requestBytes ? undefined : Buffer.concat(chunks);
}

/** The member behind a request. A token stops working while its member is suspended or gone from the directory. */
function authenticate({ model, state, tokens, audit }: Store, request: IncomingMessage): string | undefined {
  const token = /^Bearer (\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
  const record = token === undefined ? undefined : tokens.find(token);
  const member = record && foldMember(model, record.member);
  const inventory = member === undefined ? undefined : stateOf(state.read().snapshot, model).inventory;
  const valid = inventory !== undefined && knowsMember(inventory, member!) && !inventory.suspended.has(member!);
  const event = { actor: member ?? 'anonymous', resource_scope: model.root, key: record?.id };
  audit([
    valid
      ? { ...event, kind: 'ApiKeyAuthenticated', outcome: 'success' }
      : { ...event, kind: 'PermissionDenied', outcome: 'denied' },
  ]);
  return valid ? member : undefined;
}

async function answer(store: Store, request: IncomingMessage): Promise<RouteResult> {
  const caller = authenticate(store, request);
  if (caller === undefined) return refuse(401, 'A valid bearer token is required');
  const [path = '', query] = (request.url ?? '').split('?');
  const found = ROUTES.get(path);
  if (!found) return refuse(404, 'No such route');
  if (found.method !== request.method) return refuse(405, `Use ${found.method}`);
  const bytes = await readBody(request);
  if (!bytes) return refuse(413, 'The body is larger than 16 MiB');
  let body: unknown;
  try {
    body = found.method === 'GET' ? undefined : JSON.parse(bytes.toString('utf8'));
  } catch {
    return refuse(400, 'The body is not JSON');
  }
  return found.route(store, { caller, query: new URLSearchParams(query), body });
}

/** The bindings API. Any fault, in the state, the tokens or the log, ends in a 500 and changes nothing. */
export function createApiServer(store: Store, log: (message: string) => void): Server {
  return createServer({ requestTimeout: 60_000, headersTimeout: 10_000 }, (request, response) => {
    void answer(store, request)
      .catch((cause: unknown) => {
        log(messageOf(cause));
        return refuse(500, 'The server cannot answer safely; see its log');
      })
      .then(({ status, body }) => {
        const challenge = status === 401 ? { 'www-authenticate': 'Bearer' } : {};
        response.writeHead(status, { 'content-type': 'application/json', 'cache-control': 'no-store', ...challenge });
        response.end(JSON.stringify(body));
      });
  });
}
