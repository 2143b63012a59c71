import { readFileSync } from 'node:fs';
import { createSecureContext, rootCertificates, type SecureContext } from 'node:tls';
import { memoize } from '../../core/collections';
import type { Env } from '../../core/io';

/** Node and Go both pass over a file of authorities that they cannot read. */
export function authoritiesIn(path: string | undefined): Buffer | undefined {
  try {
    return path ? readFileSync(path) : undefined;
  } catch {
    return undefined;
  }
}

/** Naming any authority turns off those that Node trusts by itself, so this lists them again beside it. */
export const besideUsual = (ca: Buffer, env: Env): Buffer =>
  Buffer.from([...rootCertificates, authoritiesIn(env.NODE_EXTRA_CA_CERTS) ?? '', ca].join('\n'));

/** Parsing all the usual authorities is too slow to do for each request. */
export const trusting = memoize((ca: string): SecureContext => createSecureContext({ ca }));
