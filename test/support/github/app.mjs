import { generateKeyPairSync, verify } from 'node:crypto';
import * as records from './records.mjs';
import { failure, NOT_FOUND } from './replies.mjs';

const HOUR = 3_600_000;
export const WRITING = {
  members: 'write',
  administration: 'write',
  metadata: 'read',
  organization_administration: 'read',
};
export const READING = { ...WRITING, members: 'read', administration: 'read' };

export const newKeys = () => generateKeyPairSync('rsa', { modulusLength: 2048 });

let sharedKeys;

/** An App that is installed on the organisation. Each of its tokens lasts an hour by `now`, and `uses` requests. */
export function createApp({ now, permissions = WRITING, uses = Infinity, installed = true }) {
  const { publicKey, privateKey } = (sharedKeys ??= newKeys());
  const tokens = new Map();

  /** GitHub takes a JWT that is signed with RS256, was issued in the past, and ends within ten minutes. */
  function isSigned(jwt) {
    const [header, payload, signature = ''] = jwt.split('.');
    if (!verify('sha256', Buffer.from(`${header}.${payload}`), publicKey, Buffer.from(signature, 'base64url')))
      return false;
    const [{ alg }, { iss, iat, exp }] = [header, payload].map((part) => JSON.parse(Buffer.from(part, 'base64url')));
    const seconds = +now() / 1000;
    return (
      alg === 'RS256' && [42, 'Iv1.client'].includes(iss) && iat <= seconds && exp > seconds && exp <= seconds + 600
    );
  }

  function issue({ permissions: asked = permissions } = {}) {
    if (
      Object.entries(asked).some(([name, level]) => !permissions[name] || ![permissions[name], 'read'].includes(level))
    )
      return failure(422, 'The permissions requested are not granted to this installation.');
    const [token, expires] = [`ghs_secret${tokens.size}`, +now() + HOUR];
    tokens.set(token, { permissions: asked, expires, uses });
    return { status: 201, body: { token, expires_at: new Date(expires).toISOString(), permissions: asked } };
  }

  return {
    tokens,
    /** The key is in PKCS#1, as GitHub hands it out. */
    env: { GITHUB_APP_ID: '42', GITHUB_APP_PRIVATE_KEY: privateKey.export({ type: 'pkcs1', format: 'pem' }) },
    /** The two routes that take the App's own signature, and nothing else. */
    answer(org, { route, bearer, body, selected }) {
      if (!isSigned(bearer)) return failure(401, 'A JSON web token could not be decoded');
      if (!installed) return NOT_FOUND;
      if (route === '/app/installations/7/access_tokens') return issue(body);
      return route === '/orgs/acme/installation'
        ? { body: records.installation(org.login, 7, permissions, selected) }
        : NOT_FOUND;
    },
    /** What a token may do, in the words of a fixed one. */
    use(token) {
      const found = tokens.get(token);
      if (!found || found.expires <= +now() || found.uses-- <= 0) return 'expired';
      return found.permissions.members === 'write' && found.permissions.administration === 'write' ? 'app' : 'app:read';
    },
  };
}
