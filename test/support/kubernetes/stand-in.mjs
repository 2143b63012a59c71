import { authorizer, RBAC } from './authorizer.mjs';
import { discovery } from './discovery.mjs';

const ROUTE =
  /^\/(?:api|apis\/(rbac\.authorization\.k8s\.io))\/v1(?:\/namespaces\/([^/]+))?\/(namespaces|serviceaccounts|(?:cluster)?role(?:binding)?s)(?:\/([^/]+))?$/;

const failure = (status, reason, message, details) => ({
  status,
  body: { kind: 'Status', apiVersion: 'v1', status: 'Failure', reason, message, details, code: status },
});
const notFound = (kind, name) => failure(404, 'NotFound', `${kind} "${name}" not found`, { kind, name });

/** The field that the server's validation refuses, if any. */
function invalidField({ metadata, roleRef, subjects = [], rules }, old, namespace) {
  const isBad = ({ kind, name, namespace: own }) =>
    kind === 'ServiceAccount' && (!(own || namespace) || !/^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$/.test(name));
  if (/[/%]/.test(metadata.name)) return 'metadata.name';
  if (old?.roleRef && (old.roleRef.name !== roleRef.name || old.roleRef.kind !== roleRef.kind)) return 'roleRef';
  if (rules?.some(({ verbs }) => !verbs?.length)) return 'rules';
  return subjects.some(isBad) ? `subjects[${subjects.findIndex(isBad)}].name` : undefined;
}

/**
 * A stand-in for the RBAC part of an API server: paging, versions, validation, finalizers, discovery, authorization and
 * the escalation check. `users` maps a token to `{username, groups}`.
 */
export function kubernetesStandIn({ users, pageSize = Infinity }) {
  const kinds = ['namespaces', 'serviceaccounts', 'clusterroles', 'roles', 'clusterrolebindings', 'rolebindings'];
  const store = Object.fromEntries(kinds.map((kind) => [kind, []]));
  let version = 1;
  const find = (kind, name, namespace) =>
    store[kind].find(({ metadata }) => metadata.name === name && metadata.namespace === namespace);
  const { may, objection } = authorizer(store, find);
  const drop = (kind, old) => void (store[kind] = store[kind].filter((other) => other !== old));

  function put(kind, object) {
    const old = find(kind, object.metadata.name, object.metadata.namespace);
    const subjects = object.subjects?.map((subject) =>
      subject.kind === 'ServiceAccount' ? subject : { apiGroup: RBAC, ...subject },
    );
    const saved = {
      ...object,
      metadata: { uid: old?.metadata.uid ?? `uid-${version}`, ...object.metadata, resourceVersion: String(++version) },
      subjects: subjects?.length ? subjects : undefined,
    };
    drop(kind, old);
    store[kind].push(saved);
    return saved;
  }

  function list(kind, namespace, query) {
    const key = ({ metadata }) => `${metadata.namespace ?? ''}/${metadata.name}`;
    const token = query.get('continue');
    const after = token ? JSON.parse(Buffer.from(token, 'base64url')).start : '';
    const rest = store[kind]
      .filter((item) => (!namespace || item.metadata.namespace === namespace) && key(item) >= after)
      .sort((a, b) => (key(a) < key(b) ? -1 : 1));
    const items = rest.slice(0, Math.min(pageSize, Number(query.get('limit') ?? Infinity)));
    const next =
      items.length < rest.length
        ? Buffer.from(JSON.stringify({ start: `${key(items.at(-1))}\0` })).toString('base64url')
        : undefined;
    return { body: { metadata: { resourceVersion: String(version), continue: next }, items } };
  }

  function save(user, kind, namespace, old, body, dryRun) {
    const home = namespace && find('namespaces', namespace);
    const refused = kind.includes('role') && objection(user, kind, body, namespace);
    const escalation = `user "${user.username}" is attempting to grant RBAC permissions not currently held:\n{}`;
    if (refused === 'no role') return notFound(kind, body.roleRef.name);
    if (refused) return failure(403, 'Forbidden', `${kind} is forbidden: ${escalation}`);
    if (namespace && !home) return notFound('namespaces', namespace);
    if (!old && home?.status?.phase === 'Terminating')
      return failure(403, 'Forbidden', `namespace ${namespace} is being terminated`);
    if (old && body.metadata.resourceVersion && body.metadata.resourceVersion !== old.metadata.resourceVersion)
      return failure(409, 'Conflict', 'the object has been modified');
    const field = invalidField(body, old, namespace);
    if (field) return failure(422, 'Invalid', `${field} is invalid`, { causes: [{ field }] });
    if (!old && find(kind, body.metadata.name, namespace)) return failure(409, 'AlreadyExists', 'it already exists');
    const object = { ...body, metadata: { ...body.metadata, namespace } };
    return { status: old ? 200 : 201, body: dryRun ? object : put(kind, object) };
  }

  function remove(kind, old, { preconditions } = {}) {
    if ((preconditions?.resourceVersion ?? old.metadata.resourceVersion) !== old.metadata.resourceVersion)
      return failure(409, 'Conflict', 'the precondition does not match');
    if (old.metadata.finalizers?.length)
      return { body: put(kind, { ...old, metadata: { ...old.metadata, deletionTimestamp: '2026-06-01T12:00:00Z' } }) };
    drop(kind, old);
    return { body: { kind: 'Status', status: 'Success' } };
  }

  function review({ user, groups = [], resourceAttributes: { verb, group = '', resource, namespace, name } }) {
    const allowed = may({ username: user, groups }, verb, group, resource, namespace, name);
    return { status: 201, body: { status: { allowed } } };
  }

  function onObjects(user, { method, path, query, body }) {
    const [, group = '', namespace, kind, name] = (ROUTE.exec(path) ?? []).map(
      (part) => part && decodeURIComponent(part),
    );
    if (!kind) return failure(404, 'NotFound', 'no such route');
    const verb = { GET: name ? 'get' : 'list', POST: 'create', PUT: 'update', DELETE: 'delete' }[method];
    if (!may(user, verb, group, kind, kind === 'namespaces' ? name : namespace, name))
      return failure(403, 'Forbidden', `User "${user.username}" cannot ${verb} resource "${kind}"`);
    if (verb === 'list') return list(kind, namespace, query);
    const old = name && find(kind, name, namespace);
    if (name && !old)
      return body?.metadata?.uid ? failure(409, 'Conflict', 'the UID does not match') : notFound(kind, name);
    if (verb === 'get') return { body: old };
    return verb === 'delete' ? remove(kind, old, body) : save(user, kind, namespace, old, body, query.has('dryRun'));
  }

  function handle(call) {
    const { path, headers, body, socket } = call;
    const certified = socket?.authorized ? { username: socket.getPeerCertificate().subject.CN, groups: [] } : undefined;
    const known = certified ?? users[headers.authorization?.slice('Bearer '.length)];
    if (!known) return failure(401, 'Unauthorized', 'Unauthorized');
    const user = { ...known, groups: [...known.groups, 'system:authenticated'] };
    if (path.endsWith('/selfsubjectreviews')) return { status: 201, body: { status: { userInfo: user } } };
    if (path.endsWith('/subjectaccessreviews')) return review(body.spec);
    const discovered = discovery(path, headers.accept);
    return discovered ? { body: discovered } : onObjects(user, call);
  }

  return { store, put, may, handle, drop: (kind, name, namespace) => drop(kind, find(kind, name, namespace)) };
}
