import type { Agent } from 'node:http';
import { BlockList, isIP } from 'node:net';
import { fail } from '../../core/diagnostic';
import type { Env } from '../../core/io';

/** A host as a certificate or a list of addresses has it: an IPv6 address loses its brackets. */
export const bareHost = (host: string): string => host.replace(/^\[|\]$/g, '');

const familyOf = (address: string) => (isIP(address) === 6 ? 'ipv6' : 'ipv4');

/** Whether an address is another, or is in a range such as 10.0.0.0/8. */
function inRange(address: string, range: string): boolean {
  const [first = '', bits] = range.split('/');
  const width = isIP(first) === 6 ? 128 : 32;
  if (!isIP(address) || !isIP(first) || (bits !== undefined && !(/^\d+$/.test(bits) && +bits <= width))) return false;
  const list = new BlockList();
  list.addSubnet(first, Number(bits ?? width), familyOf(first));
  return list.check(address, familyOf(address));
}

/** An entry of NO_PROXY is `*`, a domain, an address or a range. A domain or an address may have a port. */
function exempts(entry: string, url: URL): boolean {
  const [, name = entry, port] = isIP(entry.split('/')[0]!) ? [] : (/^(.*):(\d+)$/.exec(entry) ?? []);
  if (port !== undefined && port !== (url.port || '443')) return false;
  const [host, domain] = [bareHost(url.hostname), name.replace(/^\*?\./, '')];
  return entry === '*' || inRange(host, bareHost(name)) || (domain !== '' && `.${host}`.endsWith(`.${domain}`));
}

/** The proxy for an https address. Plain HTTP reaches loopback only, and never goes through one. */
export function proxyFor(url: URL, env: Env): URL | undefined {
  const proxy = env.HTTPS_PROXY || env.https_proxy;
  if (!proxy || url.protocol !== 'https:') return undefined;
  const exempt = (env.NO_PROXY || env.no_proxy || '').toLowerCase().split(/[\s,]+/);
  if (exempt.some((entry) => exempts(entry, url))) return undefined;
  const address = proxy.includes('://') ? proxy : `http://${proxy}`;
  if (URL.canParse(address) && /^(https?|socks5h?):/i.test(address)) return new URL(address);
  return fail(
    'InvalidValue',
    'the address of the proxy is not usable',
    undefined,
    'write it as http://host:port or socks5://host:port',
  );
}

/** As with kubectl, the server's authority may sign the proxy's certificate too. */
async function proxyTls(proxy: URL, env: Env, ca: Buffer | undefined) {
  if (proxy.protocol !== 'https:' || !ca) return undefined;
  const { besideUsual, trusting } = await import('./authorities');
  return { secureContext: trusting(besideUsual(ca, env).toString()) };
}

export async function agentFor(url: URL, env: Env, ca?: Buffer): Promise<Agent | undefined> {
  const proxy = proxyFor(url, env);
  if (!proxy) return undefined;
  if (!proxy.protocol.startsWith('socks'))
    return new (await import('https-proxy-agent')).HttpsProxyAgent(proxy, await proxyTls(proxy, env, ca));
  // As with kubectl, it is the proxy that looks the name up.
  return new (await import('socks-proxy-agent')).SocksProxyAgent(proxy.href.replace(/^socks5:/, 'socks5h:'));
}
