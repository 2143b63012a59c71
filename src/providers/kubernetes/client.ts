import { fail } from '../../core/diagnostic';
import type { Env } from '../../core/io';
import { createClient, type Client, type Credential } from '../../io/http/client';
import type { ProviderContext } from '../provider';
import type { Fetched } from './exec-plugin';
import { fromKubeconfig, fromPod, type Access } from './kubeconfig';
import type { Keys } from './settings';

const LOOPBACK = 'localhost,127.0.0.0/8,::1';

/** As with kubectl, `proxy-url` is always used, and a proxy from the environment never for loopback. */
const proxyEnv = ({ proxy }: Access, env: Env): Env =>
  proxy
    ? { HTTPS_PROXY: proxy, NODE_EXTRA_CA_CERTS: env.NODE_EXTRA_CA_CERTS }
    : { ...env, NO_PROXY: `${env.NO_PROXY || env.no_proxy || ''},${LOOPBACK}` };

/** Keeps a credential until it expires or is refused. Requests that are under way together share one renewal. */
function renewing({ fetch }: Access, now: () => Date): (refused?: Credential) => Promise<Credential> {
  let current: Promise<Fetched> | undefined;
  async function renew(): Promise<Fetched> {
    const fetched = await fetch();
    // One that has expired already, by this clock, is used until the server says otherwise.
    return (fetched.expires ?? Infinity) > +now() ? fetched : { ...fetched, expires: undefined };
  }
  return async (refused) => {
    const asked = (current ??= renew());
    const held = await asked;
    if (asked === current && (held === refused || (held.expires ?? Infinity) <= +now())) current = renew();
    return current;
  };
}

/** `accepting` makes a client that asks for another form of reply, and shares the credential. */
export function openClient(context: ProviderContext<Keys>) {
  const { config, env, now } = context;
  if (config.inCluster && config.context !== undefined)
    fail('InvalidValue', '"inCluster" and "context" exclude each other', undefined, 'delete one');
  const access = config.inCluster ? fromPod(env) : fromKubeconfig(config.context, context);
  const credential = renewing(access, now);
  const accepting = (accept: string): Client =>
    createClient({
      ...context,
      ...{ url: access.server, tls: access.tls, timeout: config.timeout, credential },
      headers: { ...access.headers, accept },
      env: proxyEnv(access, env),
    });
  return { name: access.name, client: accepting('application/json'), accepting };
}
