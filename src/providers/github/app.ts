import { createPrivateKey } from 'node:crypto';
import signAppToken from 'universal-github-app-jwt';
import { isRecord } from '../../core/collections';
import { fail } from '../../core/diagnostic';
import { createClient, type Client, type ClientOptions, type Credential, type Reply } from '../../io/http/client';
import { route } from '../rest';

/** An App where it is installed on the organisation. */
export interface Installation {
  id: number;
  repository_selection?: string;
  permissions: Record<string, string>;
}

export interface App {
  installation: () => Promise<Installation>;
  credential: NonNullable<ClientOptions['credential']>;
}

const TO_WRITE = ['members', 'administration'];
const TO_READ = [
  'metadata',
  'organization_administration',
  'organization_custom_roles',
  'organization_custom_org_roles',
];
/** The part of a token's life after which the next is made. */
const RENEW_AFTER = 0.9;

export const APP_HINT = 'check GITHUB_APP_ID, GITHUB_APP_PRIVATE_KEY and the clock of this machine';

/** A store of secrets may have spelt the line ends as \n, or hold the whole file in base64. */
function readKey(text: string): string {
  const pem = text.includes('-----') ? text : Buffer.from(text, 'base64').toString();
  try {
    const key = createPrivateKey(pem.replace(/(\\r)?\\n/g, '\n').trim());
    if (key.asymmetricKeyType === 'rsa') return String(key.export({ type: 'pkcs8', format: 'pem' }));
  } catch {
    // The cause may quote the key, so it is not passed on.
  }
  const hint = "set it to the contents of the .pem file from the App's settings, not to its path";
  return fail('MissingCredentials', 'GITHUB_APP_PRIVATE_KEY is not an RSA private key', undefined, hint);
}

/** GitHub takes the App's number or its client ID. */
function readId(text: string): string | number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  if (/^[\w.]{1,64}$/.test(text)) return text;
  const hint = 'set it to the "App ID" or the "Client ID" from the settings of the App';
  return fail('MissingCredentials', 'GITHUB_APP_ID is not the ID of an App', undefined, hint);
}

function refuse(client: Client, reply: Reply, org: string): never {
  const hint =
    reply.status === 404
      ? `install the App on ${org}, and check provider.org and GITHUB_APP_ID`
      : reply.status === 401
        ? APP_HINT
        : `check that the installation on ${org} is not suspended`;
  return fail('ProviderError', client.explain(reply), undefined, hint);
}

/** No more than the run needs. Asking for more than the App has is refused. */
function permissionsFor({ permissions }: Installation, org: string, readOnly: boolean): Record<string, string> {
  const lacking = TO_WRITE.filter((name) => !permissions[name]);
  if (lacking.length > 0) {
    const hint = `give it the organisation's "Members" and the repositories' "Administration", and accept that in ${org}`;
    fail('ProviderError', `the App lacks the permission ${lacking.join(' and ')}`, undefined, hint);
  }
  const levelOf = (name: string) => (!readOnly && TO_WRITE.includes(name) ? permissions[name]! : 'read');
  return Object.fromEntries(
    [...TO_WRITE, ...TO_READ].flatMap((name) => (permissions[name] ? [[name, levelOf(name)]] : [])),
  );
}

/** Makes installation tokens from an App's key, and makes the next before one expires or when one is refused. */
export function openApp(options: ClientOptions, org: string, readOnly: boolean): App {
  const { env, now } = options;
  const [id, privateKey] = [readId(env.GITHUB_APP_ID!.trim()), readKey(env.GITHUB_APP_PRIVATE_KEY!)];
  const signed = async () => ({
    token: (await signAppToken({ id, privateKey, now: Math.floor(+now() / 1000) })).token,
  });
  const client = createClient({ ...options, credential: async (refused) => refused ?? signed() });
  let found: Promise<Installation> | undefined;
  let current: (Credential & { renewAt: number }) | undefined;

  async function findInstallation(): Promise<Installation> {
    const reply = await client.read('GET', route`/orgs/${org}/installation`);
    const { json } = reply;
    const isSound = reply.status === 200 && isRecord(json) && typeof json.id === 'number' && isRecord(json.permissions);
    return isSound ? (reply.json as Installation) : refuse(client, reply, org);
  }
  const installation = () => (found ??= findInstallation());

  async function newToken(): Promise<NonNullable<typeof current>> {
    const installed = await installation();
    const body = { permissions: permissionsFor(installed, org, readOnly) };
    const reply = await client.read('POST', route`/app/installations/${installed.id}/access_tokens`, body);
    const { token, expires_at } = isRecord(reply.json) ? reply.json : {};
    if (reply.status >= 300 || typeof token !== 'string') return refuse(client, reply, org);
    // Where the clocks disagree so much that it seems to have expired, a refusal will tell.
    const life = Date.parse(String(expires_at)) - +now();
    return { token, renewAt: life > 0 ? +now() + life * RENEW_AFTER : Infinity };
  }

  return {
    installation,
    async credential(refused) {
      if (!current || current === refused || +now() >= current.renewAt) current = await newToken();
      return current;
    },
  };
}
