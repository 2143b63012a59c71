import { appendFileSync } from 'node:fs';
import { dispatch } from '../routes.mjs';
import { answerQuery, sizeOf } from './graphql.mjs';
import { readRoutes } from './reads.mjs';
import { failure } from './replies.mjs';
import { writeRoutes } from './writes.mjs';

export const TOO_LARGE = {
  body: {
    data: { organization: null },
    errors: [{ type: 'RESOURCE_LIMITS_EXCEEDED', message: 'Resource limits for this query exceeded.' }],
  },
};

/** For scripts/check-github-openapi.mjs. */
function record(server, { method, query, body }, path, reply) {
  const log = process.env.GITHUB_EXCHANGES;
  const exchange = { server, method, path, query: Object.fromEntries(query), body, status: reply.status ?? 200 };
  if (log) appendFileSync(log, `${JSON.stringify({ ...exchange, reply: reply.body })}\n`);
  return reply;
}

/**
 * A handler for `listen`. A token is "token-" and "app" or a login; with ":read" after it, it cannot write. An `app`
 * issues tokens of its own. With `server` it is Enterprise Server, with `selected` the token sees those repositories
 * only, and a query for more than `mostNodes` is refused.
 */
export function githubStandIn(org, { server = false, selected, app, mostNodes = 500_000 } = {}) {
  return async (call) => {
    const { method, path, query, headers, body } = call;
    const bearer = headers.authorization.replace('Bearer ', '');
    const route = server ? path.replace(/^\/api\/v3|^/, (prefix) => (prefix ? '' : '/outside')) : path;
    if (/^\/app\/|\/installation$/.test(route))
      return record(server, call, route, app.answer(org, { route, bearer, body, selected }));
    const [who, limit] = (bearer.startsWith('ghs_') ? app.use(bearer) : bearer.replace('token-', '')).split(':');
    if (who !== 'app' && !org.accounts.has(who)) return failure(401, 'Bad credentials');
    if (path === (server ? '/api/graphql' : '/graphql')) {
      if (sizeOf(body) > mostNodes) return TOO_LARGE;
      return { body: await answerQuery(org, body, (name) => !selected || selected.includes(name)) };
    }
    const caller = who === 'app' ? undefined : who;
    const mayWrite = !limit && (!caller || org.members.get(caller) === 'admin');
    const routes = (method === 'GET' ? readRoutes : writeRoutes)(org, { caller, query, body, server, selected });
    const reply =
      method === 'GET' || mayWrite ? dispatch(routes, method, route) : failure(403, 'Resource not accessible');
    return record(server, call, route, reply);
  };
}
