import { fail } from '../../core/diagnostic';
import type { Env } from '../../core/io';

export const isLoopback = (hostname: string): boolean => /^(localhost|127(\.\d{1,3}){3}|\[::1\]|::1)$/i.test(hostname);

/** An address to which credentials may be sent. Its text is never echoed before it is known to hold no secret. */
export function safeUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) {
    return fail(
      'InvalidValue',
      'the address of the API is not an http or https URL',
      undefined,
      'write it as https://host[/path]',
    );
  }
  if (url.username || url.password || url.search) {
    fail(
      'InsecureConnection',
      `the address of ${url.host} holds credentials or a query`,
      undefined,
      'secrets come only from the environment',
    );
  }
  if (url.protocol === 'http:' && !isLoopback(url.hostname)) {
    fail(
      'InsecureConnection',
      `credentials are not sent to ${url.origin} over plain HTTP`,
      undefined,
      'use https, or a loopback address',
    );
  }
  return url;
}

/** The proxy for an https address. Plain HTTP reaches loopback only, and never goes through one. */
export function proxyFor(url: URL, env: Env): string | undefined {
  const proxy = env.HTTPS_PROXY || env.https_proxy;
  if (!proxy || url.protocol !== 'https:') return undefined;
  const exempt = (env.NO_PROXY || env.no_proxy || '').toLowerCase().split(/[\s,]+/);
  const names = [url.hostname, `${url.hostname}:${url.port || 443}`, url.hostname.replace(/^\[|\]$/g, '')];
  const covers = (entry: string) => {
    const domain = entry.replace(/^\*?\./, '');
    return entry === '*' || (domain !== '' && names.some((name) => name === domain || name.endsWith(`.${domain}`)));
  };
  if (exempt.some(covers)) return undefined;
  const address = proxy.includes('://') ? proxy : `http://${proxy}`;
  return URL.canParse(address)
    ? address
    : fail('InvalidValue', 'HTTPS_PROXY is not a URL', undefined, 'write it as http://host:port');
}
