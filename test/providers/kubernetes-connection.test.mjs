import { delimiter } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fromPod } from '../../src/providers/kubernetes/kubeconfig';
import { certificate } from '../support/certificates.mjs';
import { workspace } from '../support/cli.mjs';
import { policy } from '../support/documents.mjs';
import { base64, client, start, tls } from '../support/kubernetes/cluster.mjs';
import { proxyTo } from '../support/proxies.mjs';

describe('credentials', () => {
  const plugin = (script) => ({
    exec: {
      apiVersion: 'client.authentication.k8s.io/v1',
      command: process.execPath,
      args: ['-e', script],
      env: [{ name: 'WHO', value: 'root' }],
    },
  });

  it('come from a token file, a client certificate, an exec plugin or merged files', async () => {
    const space = await start([]);
    const { home, kubeconfig } = space.backend;
    home.write({ token: 'root-token\n', 'ca.pem': tls.cert, 'client.pem': client.cert });
    const users = [
      { tokenFile: 'token' },
      { tokenFile: 'token', token: 'stale' },
      { tokenFile: 'missing', token: 'root-token' },
      { 'client-certificate': 'client.pem', 'client-key-data': base64(client.key) },
      plugin(
        'JSON.parse(process.env.KUBERNETES_EXEC_INFO); console.log(JSON.stringify({status: {token: process.env.WHO + "-token"}}))',
      ),
    ];
    for (const user of users)
      expect((await space.run('plan', { env: kubeconfig(user, { 'certificate-authority': 'ca.pem' }) })).code).toBe(0);
    kubeconfig({ token: 'wrong' });
    home.write({ first: { users: [{ name: 'u', user: { token: 'root-token' } }] } });
    expect(
      (await space.run('plan', { env: { KUBECONFIG: ['none', 'first', 'config'].map(home.path).join(delimiter) } }))
        .code,
    ).toBe(0);
  });

  it('show what a plugin says, and its own advice when it fails', async () => {
    const space = await start([]);
    const { exec } = plugin('console.error("Run: cloud login"); process.exit(1)');
    const { all } = await space.run('plan', {
      env: space.backend.kubeconfig({ exec: { ...exec, installHint: 'brew' } }),
    });
    expect(all).toMatch(/^(?![^]*brew)[^]*Run: cloud login/);
  });

  it('are fetched again when they expire in mid-apply', async () => {
    let valid = 'token-1';
    function intercept(call, answer) {
      if (call.method === 'POST' && call.path.endsWith('rolebindings')) valid = 'token-2';
      if (call.headers.authorization === `Bearer ${valid}`) call.headers.authorization = 'Bearer root-token';
      return answer();
    }
    const space = await start([policy('p', 'user:ann', 'view:namespace:team-*')], { intercept });
    const runs = JSON.stringify(space.write({ runs: '' }).path('runs'));
    const user = plugin(
      `fs.appendFileSync(${runs}, "x"); console.log(JSON.stringify({status: {token: "token-" + fs.statSync(${runs}).size}}))`,
    );
    const { code } = await space.run('apply --yes', { env: space.backend.kubeconfig(user) });
    expect([code, space.read('runs'), space.backend.store.rolebindings.length]).toEqual([0, 'xx', 2]);
  });

  it('may be absent behind a gateway, or act as someone else', async () => {
    const seen = [];
    function intercept({ headers }, answer) {
      seen.push([headers.authorization, headers['impersonate-user']].join());
      headers.authorization = 'Bearer root-token';
      return answer();
    }
    const space = await start([], { intercept });
    for (const user of [null, { token: 't', as: 'root' }])
      expect((await space.run('plan', { env: space.backend.kubeconfig(user) })).code).toBe(0);
    expect([...new Set(seen)]).toEqual([',', 'Bearer t,root']);
  });

  it('come from the pod when asked to', async () => {
    const { dir } = workspace({ token: 'pod-token', 'ca.crt': 'authority' });
    const access = fromPod({ KUBERNETES_SERVICE_HOST: '::1', KUBERNETES_SERVICE_PORT: '6443' }, dir);
    expect({ ...access, ...(await access.fetch()) }).toMatchObject({
      server: 'https://[::1]:6443',
      token: 'pod-token',
      tls: { ca: Buffer.from('authority') },
    });
  });

  it.each([
    ['401', { token: 'hunter2-token' }],
    ['TLS', { token: 'hunter2-token' }, () => ({ 'certificate-authority-data': base64(client.cert) })],
    ['certificate-authority', { token: 'hunter2-token' }, () => ({ 'insecure-skip-tls-verify': true })],
    ['did not print JSON', plugin('console.log("hunter" + 2)')],
    ['failed (3)', plugin('console.log("hunter" + 2); process.exit(3)')],
    ['tokenFile', { tokenFile: 'missing' }],
    ['control character', { token: 'hunter2-token', as: 'a\nb' }],
    ['not supported', { username: 'root', password: 'hunter2' }],
  ])('that fail say "%s", and print no secret', async (words, user, connection) => {
    const space = await start([]);
    const { code, all } = await space.run('apply --yes', { env: space.backend.kubeconfig(user, connection?.()) });
    expect([code, all.includes('hunter2'), all]).toEqual([1, false, expect.stringContaining(words)]);
  });

  it('in a damaged kubeconfig are not quoted', async () => {
    const space = await start([]);
    space.backend.home.write({ config: 'token: [hunter2' });
    expect((await space.run('plan')).all).toMatch(/^(?![^]*hunter2)[^]*not valid YAML, at line 1/);
  });

  it('are taken from the last of two equal keys', async () => {
    const space = await start([]);
    const { home } = space.backend;
    home.write({ config: home.read('config').replace('"token":', '"token":"stale","token":') });
    expect((await space.run('plan')).code).toBe(0);
  });
});

it('trusts SSL_CERT_FILE, for a cluster that names no authority', async () => {
  const space = await start([]);
  const { home, kubeconfig } = space.backend;
  const SSL_CERT_FILE = home.write({ 'ca.pem': tls.cert }).path('ca.pem');
  const codes = async (connection, more) =>
    (await space.json('plan', { env: { ...kubeconfig(undefined, connection), ...more } })).codes;
  expect(await codes({}, { SSL_CERT_FILE })).toEqual([]);
  expect(await codes({}, { SSL_CERT_FILE: 'missing' })).toEqual(['InsecureConnection']);
  expect(await codes({ 'certificate-authority-data': base64(client.cert) }, { SSL_CERT_FILE })).toEqual([
    'InsecureConnection',
  ]);
});

describe('proxies', () => {
  const through = (space, proxy, host) => {
    const server = space.backend.url.replace('127.0.0.1', host);
    const connection = { server, 'certificate-authority-data': base64(tls.cert), 'proxy-url': proxy.url };
    return space.json('plan', { env: space.backend.kubeconfig(undefined, connection) });
  };

  it.each(['http', 'socks5'])(
    'of the kind %s are given the name, and the certificate must be for the address',
    async (kind) => {
      const space = await start([]);
      const proxy = await proxyTo(space.backend.url, kind);
      for (const host of ['localhost', '127.0.0.1']) expect((await through(space, proxy, host)).code).toBe(0);
      expect((await through(space, proxy, '127.0.0.2')).codes).toEqual(['InsecureConnection']);
      expect([...proxy.hosts]).toEqual(['localhost', '127.0.0.1', '127.0.0.2']);
    },
  );

  it("over TLS may be signed by the cluster's authority, or by one that is trusted anyway", async () => {
    const space = await start([]);
    const signed = await proxyTo(space.backend.url, 'https', await certificate('proxy', { ca: tls }));
    expect((await through(space, signed, '127.0.0.1')).code).toBe(0);

    const own = await certificate('proxy');
    const stranger = await proxyTo(space.backend.url, 'https', own);
    expect((await through(space, stranger, '127.0.0.1')).json.diagnostics).toMatchObject([
      { code: 'InsecureConnection', message: expect.stringContaining(stranger.url) },
    ]);
    space.env.NODE_EXTRA_CA_CERTS = space.backend.home.write({ 'extra.pem': own.cert }).path('extra.pem');
    expect((await through(space, stranger, '127.0.0.1')).code).toBe(0);
  });

  it('from the environment are not used for loopback', async () => {
    const space = await start([]);
    const proxy = await proxyTo(space.backend.url, 'http');
    expect([(await space.run('plan', { env: { HTTPS_PROXY: proxy.url } })).code, proxy.hosts.size]).toEqual([0, 0]);
  });
});
