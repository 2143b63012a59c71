import { isRecord } from '../../core/collections';
import { Failure } from '../../core/diagnostic';
import type { ApiResource } from '../../core/snapshot';
import type { Client } from '../../io/http/client';
import { cut } from '../../models/kubernetes/actions';
import { fullName } from '../../models/kubernetes/resources';
import { inTurns } from './settings';

/** All groups in one reply, from 1.27 on. An older server answers in the plain form, which takes a request for each group. */
export const DISCOVERY = ['v2', 'v2beta1']
  .map((version) => `application/json;g=apidiscovery.k8s.io;v=${version};as=APIGroupDiscoveryList`)
  .concat('application/json')
  .join(',');

type Fields = Record<string, unknown>;

const recordsIn = (value: unknown, key: string): Fields[] =>
  isRecord(value) && Array.isArray(value[key]) ? value[key].filter(isRecord) : [];

function toResource(fields: Fields, group: string, subresources: string[]): ApiResource {
  const kind = isRecord(fields.responseKind) ? fields.responseKind.kind : fields.kind;
  const singular = fields.singularResource || fields.singularName || kind;
  return {
    name: String(fields.resource ?? fields.name),
    group,
    namespaced: fields.scope === 'Namespaced' || fields.namespaced === true,
    singular: typeof singular === 'string' ? singular.toLowerCase() : undefined,
    shortNames: Array.isArray(fields.shortNames) ? fields.shortNames.map(String) : undefined,
    subresources,
  };
}

const fromAggregated = (reply: unknown): ApiResource[] =>
  recordsIn(reply, 'items').flatMap((group) =>
    recordsIn(group, 'versions')
      .flatMap((version) => recordsIn(version, 'resources'))
      .map((fields) =>
        toResource(
          fields,
          (group.metadata as { name?: string } | undefined)?.name ?? '',
          recordsIn(fields, 'subresources').map(({ subresource }) => String(subresource)),
        ),
      ),
  );

/** A group whose own server is down does not answer, and is passed over as kubectl does. */
async function fromGroup(client: Client, groupVersion: string): Promise<ApiResource[]> {
  const [group, version] = cut(groupVersion, '/');
  const reply = await client.tryRead('GET', `${version ? '/apis' : '/api'}/${groupVersion}`);
  const all = recordsIn('json' in reply && reply.json, 'resources');
  const paths = all.map(({ name }) => cut(String(name), '/'));
  const under = (parent: unknown) => paths.flatMap(([name, sub]) => (name === parent && sub) || []);
  return all
    .filter(({ name }) => !String(name).includes('/'))
    .map((fields) => toResource(fields, version ? group : '', under(fields.name)));
}

async function fromRoot(client: Client, path: string): Promise<ApiResource[]> {
  const reply = await client.get(path);
  if (recordsIn(reply, 'items').length > 0) return fromAggregated(reply);
  const preferred = recordsIn(reply, 'groups').map((group) =>
    String((group.preferredVersion as Fields | undefined)?.groupVersion),
  );
  return (await inTurns(path === '/api' ? ['v1'] : preferred, (each) => fromGroup(client, each))).flat();
}

/** The kinds of object that the cluster has, the preferred ones first; or nothing, where it will not say. */
export async function discover(client: Client): Promise<ApiResource[] | undefined> {
  try {
    const [core, others] = [await fromRoot(client, '/api'), await fromRoot(client, '/apis')];
    const seen = new Set<string>();
    const distinct = [...core, ...others].filter((each) => !seen.has(fullName(each)) && seen.add(fullName(each)));
    return core.length > 0 ? distinct : undefined;
  } catch (cause) {
    if (cause instanceof Failure) return undefined;
    throw cause;
  }
}
