import { fail } from '../../core/diagnostic';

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
