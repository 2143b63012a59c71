import { spawn } from 'node:child_process';
import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { certificate } from '../certificates.mjs';
import { freePort } from '../json-server.mjs';
import { PROGRAMS } from './programs.mjs';

const SECONDS_TO_START = 100;

function caller(url, ca) {
  return async (token, method, path, body, headers) => {
    const all = { authorization: `Bearer ${token}`, 'content-type': 'application/json', ...headers };
    const text = body && JSON.stringify(body);
    const sized = text ? { ...all, 'content-length': Buffer.byteLength(text) } : all;
    const [response] = await once(request(url + path, { method, ca, headers: sized }).end(text), 'response');
    const reply = Buffer.concat(await response.toArray()).toString();
    return { status: response.statusCode, body: reply.startsWith('{') ? JSON.parse(reply) : reply };
  };
}

/**
 * A real API server on loopback, with RBAC on and no controllers. `users` maps a token to `{username, groups}`, and the
 * token `master` is in system:masters.
 */
export async function startApiServer(users) {
  const folder = mkdtempSync(join(tmpdir(), 'rbac-kubernetes-'));
  const file = (name, text) => (writeFileSync(join(folder, name), text), join(folder, name));
  const tls = await certificate();
  const [port, store, peer] = [await freePort(), await freePort(), await freePort()];
  const tokens = Object.entries({ master: { username: 'master', groups: ['system:masters'] }, ...users }).map(
    ([token, { username, groups }]) => `${token},${username},${username}${groups.length ? `,"${groups}"` : ''}\n`,
  );
  let log = '';
  function run(program, flags) {
    const words = Object.entries(flags).map(([flag, value]) => `--${flag}=${value}`);
    const child = spawn(join(PROGRAMS, program), words, { env: {}, stdio: ['ignore', 'ignore', 'pipe'] });
    child.stderr.on('data', (text) => (log = (log + text).slice(-4000)));
    return Object.assign(child, { closed: once(child, 'close') });
  }
  const etcd = `http://127.0.0.1:${store}`;
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const signer = file('signer.pem', privateKey.export({ type: 'sec1', format: 'pem' }));
  const children = [
    run('etcd', {
      'data-dir': join(folder, 'etcd'),
      'listen-client-urls': etcd,
      'advertise-client-urls': etcd,
      'listen-peer-urls': `http://127.0.0.1:${peer}`,
      'unsafe-no-fsync': true,
      'log-level': 'error',
    }),
    run('kube-apiserver', {
      'etcd-servers': etcd,
      'bind-address': '127.0.0.1',
      'advertise-address': '127.0.0.1',
      'endpoint-reconciler-type': 'none',
      'secure-port': port,
      'tls-cert-file': file('cert.pem', tls.cert),
      'tls-private-key-file': file('key.pem', tls.key),
      'token-auth-file': file('tokens.csv', tokens.join('')),
      'authorization-mode': 'RBAC',
      'service-account-issuer': 'https://127.0.0.1',
      'service-account-key-file': signer,
      'service-account-signing-key-file': signer,
      'service-cluster-ip-range': '10.0.0.0/24',
    }),
  ];
  async function stop() {
    for (const child of children) child.kill('SIGKILL');
    await Promise.all(children.map(({ closed }) => closed));
    rmSync(folder, { recursive: true, force: true });
  }
  const url = `https://127.0.0.1:${port}`;
  const call = caller(url, tls.cert);
  const isReady = async () => (await call('master', 'GET', '/readyz').catch(() => ({}))).status === 200;
  for (let tries = 0; !(await isReady()); tries++) {
    if (tries > SECONDS_TO_START * 4 || children.some(({ exitCode }) => exitCode !== null)) {
      await stop();
      throw new Error(`The API server did not start:\n${log}`);
    }
    await sleep(250);
  }
  return { url, ca: tls.cert, call, stop };
}
