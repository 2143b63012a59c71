import { delimiter } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fromPod } from '../../src/providers/kubernetes/kubeconfig';
import { workspace } from '../support/cli.mjs';
import { base64, client, start, tls } from '../support/kubernetes/cluster.mjs';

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
    ['not supported', { username: 'root', password: 'hunter2' }],
  ])('that fail say "%s", and print no secret', async (words, user, connection) => {
    const space = await start([]);
    const { code, all } = await space.run('apply --yes', { env: space.backend.kubeconfig(user, connection?.()) });
    expect([code, all.includes('hunter2'), all]).toEqual([1, false, expect.stringContaining(words)]);
  });

  it('in a damaged kubeconfig are not quoted', async () => {
    const space = await start([]);
    space.backend.home.write({ config: 'token: [hunter2' });
    expect((await space.run('plan')).all).toMatch(/^(?![^]*hunter2)[^]*not valid YAML/);
  });
});
