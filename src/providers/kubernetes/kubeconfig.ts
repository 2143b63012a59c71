import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { parse, YAMLError } from 'yaml';
import { isRecord } from '../../core/collections';
import { fail, Failure } from '../../core/diagnostic';
import type { Env } from '../../core/io';
import { didYouMean } from '../../core/suggest';
import { quote } from '../../core/text';
import { readNamedFile } from '../../io/files/read-file';
import { authoritiesIn, besideUsual } from '../../io/http/authorities';
import type { Headers, Tls } from '../../io/http/transport';
import { decode } from '../../syntax/decode';
import { textIn, type Entry } from './entry';
import { runPlugin, type Fetched, type Surroundings } from './exec-plugin';

/** How to reach one cluster as one user. */
export interface Access {
  /** For the plan: which context this is. */
  name: string;
  server: string;
  tls: Tls;
  headers?: Headers;
  proxy?: string;
  /** Gets the credential anew, since a plugin's expires and a token file is replaced. */
  fetch: () => Promise<Fetched>;
}

const invalid = (message: string, hint = 'check KUBECONFIG'): never =>
  fail('MissingCredentials', message, undefined, hint);

function readFiles(env: Env): Entry[] {
  const paths = env.KUBECONFIG
    ? env.KUBECONFIG.split(delimiter).filter(Boolean)
    : [join(env.HOME || homedir(), '.kube', 'config')];
  const found = paths.filter((path) => existsSync(path));
  if (found.length === 0)
    invalid('no kubeconfig was found', 'set KUBECONFIG to its path, or "inCluster: true" in a pod');
  return found.map((path) => {
    const { text } = decode(readNamedFile(path, path), path);
    try {
      // As with kubectl, the last of two equal keys wins.
      const fields: unknown = parse(text, { logLevel: 'error', merge: true, uniqueKeys: false });
      return { fields: isRecord(fields) ? fields : {}, folder: dirname(resolve(path)) };
    } catch (cause) {
      // The parser's message would quote the file, tokens and all.
      const line = cause instanceof YAMLError ? cause.linePos?.[0].line : undefined;
      return invalid(`${path} is not valid YAML${line ? `, at line ${line}` : ''}`);
    }
  });
}

/** As with kubectl, the first file to define a name wins. */
function find(files: Entry[], kind: 'context' | 'cluster' | 'user', name: unknown): Entry {
  const all = files.flatMap(({ fields, folder }) =>
    [fields[`${kind}s`]]
      .flat()
      .filter(isRecord)
      .map((item) => ({ name: String(item.name), fields: item[kind], folder })),
  );
  const found = all.find((entry) => entry.name === String(name));
  if (found) return { fields: isRecord(found.fields) ? found.fields : {}, folder: found.folder };
  return invalid(
    `the kubeconfig has no ${kind} ${quote(String(name))}`,
    didYouMean(
      String(name),
      all.map((entry) => entry.name),
    ),
  );
}

function material({ fields, folder }: Entry, key: string): Buffer | undefined {
  const [data, path] = [textIn(fields, `${key}-data`), textIn(fields, key)];
  return data
    ? Buffer.from(data, 'base64')
    : path
      ? readNamedFile(resolve(folder, path), `the kubeconfig's ${key}`)
      : undefined;
}

const stringsIn = (value: unknown): string[] => (Array.isArray(value) ? value.map(String) : []);

/** The server reads a header as UTF-8, and Node sends one byte for each character. */
function headerValue(name: string): string {
  if (/\p{Cc}/u.test(name)) invalid('a name that the kubeconfig impersonates holds a control character');
  return Buffer.from(name).toString('latin1');
}

/** The headers by which a user of the kubeconfig acts as someone else. */
function impersonation(user: Entry['fields']): Headers {
  const extra = Object.entries(isRecord(user['as-user-extra']) ? user['as-user-extra'] : {});
  const headers = [
    ['impersonate-user', [textIn(user, 'as') ?? []].flat()],
    ['impersonate-uid', [textIn(user, 'as-uid') ?? []].flat()],
    ['impersonate-group', stringsIn(user['as-groups'])],
    ...extra.map(([key, values]) => [`impersonate-extra-${encodeURIComponent(key)}`, stringsIn(values)] as const),
  ] as [string, string[]][];
  return Object.fromEntries(
    headers.filter(([, values]) => values.length > 0).map(([key, values]) => [key, values.map(headerValue)]),
  );
}

/** What a plugin that asks for it is told of the cluster. */
function clusterInfo({ fields }: Entry, ca: Buffer | undefined): object {
  const extensions = [fields.extensions].flat().filter(isRecord);
  return {
    server: fields.server,
    'tls-server-name': fields['tls-server-name'],
    'certificate-authority-data': ca?.toString('base64'),
    'proxy-url': fields['proxy-url'],
    config: extensions.find(({ name }) => name === 'client.authentication.k8s.io/exec')?.extension,
  };
}

/** As with kubectl, a token file comes first, and a token beside it stands in when the file is empty or cannot be read. */
function tokenOf(user: Entry): string | undefined {
  const token = textIn(user.fields, 'token');
  try {
    const stored = material(user, 'tokenFile')?.toString('utf8').trim();
    return stored || (token ?? stored);
  } catch (cause) {
    if (token === undefined || !(cause instanceof Failure)) throw cause;
    return token;
  }
}

/** The authorities for a cluster that names none, where kubectl would trust more than Node does. */
function systemAuthorities(env: Env): Buffer | undefined {
  const named = authoritiesIn(env.SSL_CERT_FILE);
  return named && besideUsual(named, env);
}

/** As with kubectl, a stored credential comes before a plugin. */
function fetcherFor(user: Entry, cluster: object, surroundings: Surroundings): Access['fetch'] {
  const unsupported = ['auth-provider', 'username'].find((key) => user.fields[key]);
  if (unsupported)
    invalid(
      `${quote(unsupported)} in a kubeconfig is not supported`,
      'use a token, a client certificate or an exec plugin',
    );
  const stored = () => ({
    token: tokenOf(user),
    tls: { cert: material(user, 'client-certificate'), key: material(user, 'client-key') },
  });
  const [{ token, tls }, { exec }] = [stored(), user.fields];
  return isRecord(exec) && !token && !tls.cert
    ? () => runPlugin({ fields: exec, folder: user.folder }, cluster, surroundings)
    : () => Promise.resolve(stored());
}

export function fromKubeconfig(wanted: string | undefined, surroundings: Surroundings): Access {
  const files = readFiles(surroundings.env);
  const name =
    wanted ??
    files.map(({ fields }) => textIn(fields, 'current-context')).find(Boolean) ??
    invalid('the kubeconfig has no current context', 'set provider.context');
  const context = find(files, 'context', name).fields;
  const cluster = find(files, 'cluster', context.cluster);
  // Behind "kubectl proxy" or a gateway, the context needs no user.
  const user = context.user ? find(files, 'user', context.user) : { fields: {}, folder: '' };
  const server = textIn(cluster.fields, 'server') ?? invalid(`the context ${quote(name)} has no server`);
  if (cluster.fields['insecure-skip-tls-verify']) {
    fail(
      'InsecureConnection',
      `the context ${quote(name)} turns off the check of the server's certificate`,
      undefined,
      'give its certificate-authority instead',
    );
  }
  const ca = material(cluster, 'certificate-authority');
  const isSecure = ca ?? material(user, 'client-certificate');
  return {
    name: `context ${name}`,
    server: server.includes('://') ? server : `${isSecure ? 'https' : 'http'}://${server}`,
    tls: { ca: ca ?? systemAuthorities(surroundings.env), servername: textIn(cluster.fields, 'tls-server-name') },
    headers: impersonation(user.fields),
    proxy: textIn(cluster.fields, 'proxy-url'),
    fetch: fetcherFor(user, clusterInfo(cluster, ca), surroundings),
  };
}

export function fromPod(env: Env, folder = '/var/run/secrets/kubernetes.io/serviceaccount'): Access {
  const { KUBERNETES_SERVICE_HOST: host, KUBERNETES_SERVICE_PORT: port = '443' } = env;
  if (!host)
    return invalid('this is not a pod: KUBERNETES_SERVICE_HOST is not set', 'delete "inCluster" to use a kubeconfig');
  const read = (file: string) =>
    readNamedFile(join(folder, file), `the service account's ${file}`, 'mount the token of the service account');
  return {
    name: 'the in-cluster account',
    server: `https://${host.includes(':') ? `[${host}]` : host}:${port}`,
    tls: { ca: read('ca.crt') },
    fetch: () => Promise.resolve({ token: read('token').toString('utf8').trim() }),
  };
}
