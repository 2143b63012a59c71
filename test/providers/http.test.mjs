import { connect } from 'node:net';
import { describe, expect, it } from 'vitest';
import { safeUrl } from '../../src/io/http/address';
import { proxyFor } from '../../src/io/http/proxy';
import { certificate } from '../support/certificates.mjs';
import { workspace } from '../support/cli.mjs';
import {
  ANN,
  bind,
  BOB,
  CY,
  OWNERS,
  policy,
  ROOT_ADMIN,
  ROOT_USER,
  snapshot,
  users,
  yaml,
} from '../support/documents.mjs';
import { listen, served } from '../support/http.mjs';

const TOKEN = 'secret-token-value';
const page = (bindings, more) => ({ body: { ...snapshot(bindings), revision: '1', ...more } });
const VIEW = policy('view', ANN, 'viewer:org');

async function against(handle, provider, tls) {
  const server = await listen(handle, tls);
  const files = {
    'rbac.yaml': yaml({ provider: { type: 'http', url: server.url, ...provider } }),
    'p.yaml': yaml(OWNERS),
  };
  return Object.assign(workspace(files, { RBAC_TOKEN: TOKEN }), server);
}

describe('reading', () => {
  it.each([3, 4, 5, 9])('reads all of %i bindings in pages of 4', async (total) => {
    const space = await served([OWNERS], [ROOT_ADMIN, bind(users(total - 1), 'viewer:org')], {
      flags: '--page-size 4',
    });
    expect((await space.run('snapshot')).json.bindings).toHaveLength(total);
    expect(space.front.requests).toHaveLength(Math.ceil(total / 4));
  });

  it('joins every list, and starts again when the revision moves', async () => {
    const replies = [
      page([bind(CY, 'viewer:org')], { next: 'a&b' }),
      page([], { revision: '2' }),
      page([ROOT_ADMIN], { revision: '2', next: 'a&b', members: [ROOT_USER] }),
      page([], { revision: '2', members: [ANN] }),
    ];
    const space = await against(() => replies.shift());
    expect((await space.run('snapshot')).json).toMatchObject({ bindings: ROOT_ADMIN, members: [ANN, ROOT_USER] });
    expect(space.requests[1].query.get('cursor')).toBe('a&b');
  });

  let moving = 0;
  it.each([
    ['a failed page', () => ({ status: 500 })],
    ['a missing page', () => ({ status: 404 })],
    ['a dropped page', () => 'drop'],
    ['a page that is not JSON', () => ({ body: '<html>' })],
    ['a page without bindings', () => ({ body: { formatVersion: 1, revision: '1' } })],
    ['a page without a revision', () => page([], { revision: undefined })],
    ['a repeating cursor', () => page([], { next: 'a' })],
    ['a cursor that is not text', () => page([], { next: 0 })],
    ['a revision that never rests', () => page([], { revision: `r${moving++}` })],
    ['a page over 64 MiB', () => ({ body: Buffer.alloc(65 * 1024 * 1024, ' ') })],
  ])('fails the read on %s', async (_, second) => {
    const space = await against(({ query }) => (query.has('cursor') ? second() : page([ROOT_ADMIN], { next: 'a' })));
    const result = await space.json('apply --yes');
    expect([result.code, result.json.changes]).toEqual([1, undefined]);
    expect(space.requests.length).toBeLessThan(15);
  });

  it('retries with backoff, and honours Retry-After', async () => {
    const replies = ['drop', { status: 503 }, { status: 429, headers: { 'retry-after': '7' } }, page([ROOT_ADMIN])];
    const space = await against(() => replies.shift());
    expect((await space.run('plan')).code).toBe(0);
    expect(space.waits).toEqual([200, 400, 7000]);
  });

  it('gives up on a server that does not answer', async () => {
    const result = await (await against(() => new Promise(() => {}), { timeout: 0.05 })).run('plan');
    expect([result.code, result.stderr]).toEqual([1, expect.stringContaining('no reply within')]);
  });
});

describe('credentials', () => {
  it('follow a redirect within the origin only', async () => {
    const other = await listen(() => page([]));
    const away = await against(() => ({ status: 307, headers: { location: other.url } }));
    expect([(await away.json('plan')).codes, other.requests]).toEqual([['InsecureConnection'], []]);
    const near = await against(({ path }) =>
      path === '/moved' ? page([ROOT_ADMIN]) : { status: 302, headers: { location: '/moved' } },
    );
    expect((await near.run('plan')).code).toBe(0);
  });

  it('travel over plain HTTP to loopback only', () => {
    for (const url of ['http://access.example.com', 'http://127.0.0.1.example.com', 'https://me:pw@example.com']) {
      expect(() => safeUrl(url)).toThrow(/plain HTTP|credentials/);
    }
    expect(
      ['http://localhost:1', 'http://[::1]:1', 'https://example.com'].map((url) => safeUrl(url).origin),
    ).toHaveLength(3);
  });

  it('are required, and are not printed when the server echoes them', async () => {
    const space = await against(({ headers }) => ({ status: 401, body: { error: `bad ${headers.authorization}` } }));
    const result = await space.run('plan');
    expect([result.code, result.all.includes('401'), result.all.includes(TOKEN)]).toEqual([1, true, false]);
    expect((await space.json('plan', { env: { RBAC_TOKEN: '' } })).codes).toEqual(['MissingCredentials']);
  });

  it('go through HTTPS_PROXY unless NO_PROXY says otherwise, and only to a trusted certificate', async () => {
    const tls = await certificate();
    const space = (await against(() => page([ROOT_ADMIN]), {}, tls)).write({ 'ca.pem': tls.cert });
    const proxy = await listen(() => ({ status: 400 }));
    const tunnels = [];
    proxy.server.on('connect', (request, socket) => {
      tunnels.push(request.headers.authorization);
      const upstream = connect(new URL(space.url).port, '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
      socket
        .on('error', () => {})
        .pipe(upstream.on('error', () => {}))
        .pipe(socket);
    });
    expect([(await space.json('plan')).codes, space.requests]).toEqual([['InsecureConnection'], []]);
    const env = { HTTPS_PROXY: proxy.url, NODE_EXTRA_CA_CERTS: space.path('ca.pem') };
    expect((await space.spawn('plan', { env })).code).toBe(0);
    expect((await space.spawn('plan', { env: { ...env, NO_PROXY: '127.0.0.1' } })).code).toBe(0);
    expect(tunnels).toEqual([undefined]);
  });

  it.each([
    ['.example.com', false],
    ['example.com:443', false],
    ['*', false],
    ['ample.com', true],
    ['example.com:8443', true],
  ])('NO_PROXY=%s', (NO_PROXY, proxied) =>
    expect(proxyFor(new URL('https://a.example.com'), { HTTPS_PROXY: 'p:1', NO_PROXY }) !== undefined).toBe(proxied),
  );

  it.each([
    ['10.1.2.3', '10.0.0.0/8', false],
    ['11.1.2.3', '10.0.0.0/8', true],
    ['[fd00::5]', 'x, fd00::/8', false],
    ['10.1.2.3', '10.0.0.0/99', true],
  ])('%s with NO_PROXY=%s', (host, NO_PROXY, proxied) =>
    expect(proxyFor(new URL(`https://${host}`), { HTTPS_PROXY: 'p:1', NO_PROXY }) !== undefined).toBe(proxied),
  );
});

describe('writing', () => {
  const once = (act) => {
    let done = false;
    return (call, forward) => (call.method === 'POST' && !done && (done = true) ? act(forward, call) : forward());
  };

  it('plans with a read-only token, and cannot apply with it', async () => {
    const space = await served([OWNERS, VIEW], undefined, { caller: BOB });
    expect([(await space.run('plan')).code, space.posts()]).toEqual([0, []]);
    const result = await space.run('apply --yes');
    expect([result.code, result.all]).toEqual([1, expect.stringContaining('Insufficient permissions')]);
  });

  it('sends at most 5,000 changes a request', async () => {
    const space = await served([OWNERS, policy('all', users(5001), 'viewer:org')]);
    expect((await space.run('apply --yes')).code).toBe(0);
    expect(space.posts().map(({ body }) => body.changes.length)).toEqual([5000, 1]);
  });

  it('settles a write whose reply was lost by reading, and does not repeat it', async () => {
    const space = await served([OWNERS, VIEW], undefined, {
      intercept: once(async (forward) => (await forward(), 'drop')),
    });
    expect([(await space.run('apply --yes')).code, space.posts().length]).toEqual([0, 1]);
  });

  it('sends a failed write again only after a read shows it missing', async () => {
    const space = await served([OWNERS, VIEW], undefined, { intercept: once(() => ({ status: 502 })) });
    expect((await space.run('apply --yes')).code).toBe(0);
    expect(space.front.requests.map(({ method }) => method)).toEqual(['GET', 'POST', 'GET', 'POST', 'GET']);
  });

  it('after a 409 sends only what the plan listed and is still needed', async () => {
    const moved = snapshot([ROOT_ADMIN, bind([ANN, CY], 'viewer:org')]);
    const intercept = once((forward) => (space.write({ 'live.json': moved }), forward()));
    const space = await served([OWNERS, policy('view', [ANN, BOB], 'viewer:org')], undefined, { intercept });
    const result = await space.json('apply --yes');
    expect([result.code, result.json.changes.map(({ outcome }) => outcome)]).toEqual([0, ['already', 'applied']]);
    expect(space.posts()[1].body.changes).toEqual([{ action: 'add', member: BOB, grant: 'viewer:org' }]);
    expect(space.live()).toContain(`${CY} viewer:org`);
  });

  it('after a 409 runs the guards again', async () => {
    const intercept = once((forward) => (space.write({ 'live.json': snapshot([ROOT_ADMIN]) }), forward()));
    const space = await served([policy('owners', ANN, 'admin:org')], [bind([ROOT_USER, ANN], 'admin:org')], {
      intercept,
    });
    const result = await space.json('apply --yes --allow self-lockout');
    expect([result.code, result.refused, space.posts().length]).toEqual([3, ['LastAdminProtection'], 1]);
  });

  it('keeps the old name of a renamed user when the new one is rejected, and does the rest', async () => {
    const intercept = ({ body }, forward) => {
      const index = body?.changes.findIndex(({ member }) => member === ANN) ?? -1;
      return index === -1 ? forward() : { status: 422, body: { error: 'no such user', code: 'UnknownMember', index } };
    };
    const space = await served([OWNERS, VIEW], [ROOT_ADMIN, bind(BOB, 'viewer:org'), bind(CY, 'operator:org')], {
      intercept,
    });
    const result = await space.json('apply --yes');
    expect([result.code, result.json.changes.map(({ outcome }) => outcome)]).toEqual([
      4,
      ['failed', 'held', 'applied'],
    ]);
    expect(space.live()).toEqual([`${BOB} viewer:org`, `${ROOT_USER} admin:org`]);
  });

  it.each([
    [2, 0, 'applied'],
    [99, 4, 'unconfirmed'],
  ])('polls past %i reads that miss the write', async (lag, code, outcome) => {
    let old;
    let written = false;
    async function intercept({ method }, forward) {
      if (method === 'POST') return ((written = true), forward());
      return written && lag-- > 0 ? old : (old = await forward());
    }
    const result = await (await served([OWNERS, VIEW], undefined, { intercept })).json('apply --yes');
    expect([result.code, result.json.changes[0].outcome]).toEqual([code, outcome]);
  });

  it("removes a binding in each of the server's spellings", async () => {
    const spellings = ['user:Bob@Example.com', 'user:BOB@example.com'];
    const space = await served([OWNERS], [ROOT_ADMIN, bind(spellings, 'viewer:org')]);
    expect((await space.run('apply --yes')).code).toBe(0);
    expect(space.posts()[0].body.changes.map(({ member }) => member)).toEqual(spellings);
  });

  it('stops cleanly on Ctrl-C, says what landed, and converges on the next run', async () => {
    const intercept = once(async (forward) => {
      child.kill('SIGINT');
      await new Promise((resolve) => child.stderr.once('data', resolve));
      return forward();
    });
    const space = await served([OWNERS, policy('all', users(5001), 'viewer:org')], undefined, { intercept });
    const child = space.start('apply --yes --format json');
    const { code, json } = await child.done;
    expect([code, json.changes.filter(({ outcome }) => outcome === 'applied').length, space.live().length]).toEqual([
      4, 5000, 5001,
    ]);
    expect((await space.json('apply --yes')).json).toMatchObject({ result: 'complete', summary: { add: 1 } });
  });
});
