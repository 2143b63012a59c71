import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { onTestFinished } from 'vitest';

/** How each kind of proxy reads the host that is asked for, and says yes. */
const HANDSHAKES = {
  async http(socket) {
    const [request] = await once(socket, 'data');
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    return /^CONNECT (.*):\d+ /.exec(request)[1];
  },
  async socks5(socket) {
    await once(socket, 'data');
    socket.write(Buffer.from([5, 0]));
    const [request] = await once(socket, 'data');
    socket.write(Buffer.from([5, 0, 0, 1, 0, 0, 0, 0, 0, 0]));
    return request[3] === 1 ? request.subarray(4, 8).join('.') : request.subarray(5, -2).toString();
  },
};

/** A proxy that leads to the loopback server at `target`, whichever host is asked for. It keeps those in `hosts`. An `https` one shows `certificate`. */
export async function proxyTo(target, kind, certificate) {
  const hosts = new Set();
  const server = (kind === 'https' ? createTlsServer : createServer)({ ...certificate }, async (socket) => {
    onEnd.push(() => socket.destroy());
    socket.on('error', () => {});
    hosts.add(await HANDSHAKES[kind === 'https' ? 'http' : kind](socket));
    const upstream = connect(new URL(target).port, '127.0.0.1').on('error', () => {});
    socket.pipe(upstream).pipe(socket);
  });
  const onEnd = [() => server.close()];
  onTestFinished(() => onEnd.forEach((end) => end()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `${kind}://127.0.0.1:${server.address().port}`, hosts };
}
