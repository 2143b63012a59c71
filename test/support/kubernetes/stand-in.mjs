const RBAC = 'rbac.authorization.k8s.io';
const ROUTE =
  /^\/apis\/rbac\.authorization\.k8s\.io\/v1(?:\/namespaces\/([^/]+))?\/(clusterrolebindings|rolebindings|clusterroles|roles)(?:\/([^/]+))?$/;

const failure = (status, reason, message) => ({
  status,
  body: { kind: 'Status', apiVersion: 'v1', status: 'Failure', reason, message, code: status },
});

/**
 * A stand-in for the RBAC part of an API server: paging, versions, validation, authorization and the escalation check.
 * `users` maps a token to `{username, groups}`.
 */
export function kubernetesStandIn({ users, pageSize = Infinity }) {
  const store = { namespaces: [], clusterroles: [], roles: [], clusterrolebindings: [], rolebindings: [] };
  let version = 1;
  const find = (kind, name, namespace) =>
    store[kind].find(({ metadata }) => metadata.name === name && metadata.namespace === namespace);

  function put(kind, object) {
    const old = find(kind, object.metadata.name, object.metadata.namespace);
    const subjects = object.subjects?.map((subject) =>
      subject.kind === 'ServiceAccount' ? subject : { apiGroup: RBAC, ...subject },
    );
    const saved = {
      ...object,
      metadata: { ...object.metadata, resourceVersion: String(++version) },
      subjects: subjects?.length ? subjects : undefined,
    };
    store[kind] = [...store[kind].filter((other) => other !== old), saved];
    return saved;
  }

  const rulesOf = ({ kind, name }, namespace) =>
    (kind === 'Role' ? find('roles', name, namespace) : find('clusterroles', name))?.rules ?? [];
  function may({ username, groups }, verb, group, resource, namespace, name) {
    const is = (subject, binding) =>
      subject.kind === 'Group'
        ? groups.includes(subject.name)
        : username ===
          (subject.kind === 'User'
            ? subject.name
            : `system:serviceaccount:${subject.namespace ?? binding.metadata.namespace}:${subject.name}`);
    const bindings = [
      ...store.clusterrolebindings,
      ...store.rolebindings.filter(({ metadata }) => namespace && metadata.namespace === namespace),
    ];
    const rules = bindings
      .filter((binding) => binding.subjects?.some((subject) => is(subject, binding)))
      .flatMap(({ roleRef }) => rulesOf(roleRef, namespace));
    const has = (list, item) => list?.includes('*') || list?.includes(item);
    return (
      groups.includes('system:masters') ||
      rules.some(
        (rule) =>
          has(rule.verbs, verb) &&
          has(rule.apiGroups, group) &&
          has(rule.resources, resource) &&
          (!rule.resourceNames || rule.resourceNames.includes(name)),
      )
    );
  }

  const escalates = (user, { roleRef }, namespace) =>
    !may(user, 'bind', RBAC, `${roleRef.kind.toLowerCase()}s`, namespace, roleRef.name) &&
    rulesOf(roleRef, namespace).some(({ verbs, apiGroups = [], resources = [] }) =>
      verbs.some((verb) =>
        apiGroups.some((group) => resources.some((resource) => !may(user, verb, group, resource, namespace))),
      ),
    );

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
    if (escalates(user, body, namespace)) {
      return failure(
        403,
        'Forbidden',
        `${kind} is forbidden: user "${user.username}" is attempting to grant RBAC permissions not currently held:\n{}`,
      );
    }
    if (namespace && !home) return failure(404, 'NotFound', `namespaces "${namespace}" not found`);
    if (!old && home?.status.phase === 'Terminating')
      return failure(403, 'Forbidden', `namespace ${namespace} is being terminated`);
    if (old && body.metadata.resourceVersion && body.metadata.resourceVersion !== old.metadata.resourceVersion)
      return failure(409, 'Conflict', 'the object has been modified');
    if (old && (old.roleRef.name !== body.roleRef.name || old.roleRef.kind !== body.roleRef.kind))
      return failure(422, 'Invalid', 'roleRef is immutable');
    if (/[/%]/.test(body.metadata.name)) return failure(422, 'Invalid', 'metadata.name is invalid');
    if (!namespace && body.subjects?.some((subject) => subject.kind === 'ServiceAccount' && !subject.namespace))
      return failure(422, 'Invalid', 'a namespace is required');
    if (!old && find(kind, body.metadata.name, namespace)) return failure(409, 'AlreadyExists', 'it already exists');
    const object = { ...body, metadata: { ...body.metadata, namespace } };
    return { status: old ? 200 : 201, body: dryRun ? object : put(kind, object) };
  }

  function handle({ method, path, query, headers, body, socket }) {
    const certified = socket?.authorized ? { username: socket.getPeerCertificate().subject.CN, groups: [] } : undefined;
    const known = certified ?? users[headers.authorization?.slice('Bearer '.length)];
    if (!known) return failure(401, 'Unauthorized', 'Unauthorized');
    const user = { ...known, groups: [...known.groups, 'system:authenticated'] };
    if (path.endsWith('/selfsubjectreviews')) return { status: 201, body: { status: { userInfo: user } } };
    const [, namespace, kind, name] = (
      path === '/api/v1/namespaces' ? [path, undefined, 'namespaces'] : (ROUTE.exec(path) ?? [])
    ).map((part) => part && decodeURIComponent(part));
    if (!kind) return failure(404, 'NotFound', 'no such route');
    const verb = { GET: name ? 'get' : 'list', POST: 'create', PUT: 'update', DELETE: 'delete' }[method];
    if (!may(user, verb, kind === 'namespaces' ? '' : RBAC, kind, namespace, name))
      return failure(403, 'Forbidden', `User "${user.username}" cannot ${verb} resource "${kind}"`);
    if (verb === 'list') return list(kind, namespace, query);
    const old = name && find(kind, name, namespace);
    if (name && !old) return failure(404, 'NotFound', `"${name}" not found`);
    if (verb === 'get') return { body: old };
    if (verb !== 'delete') return save(user, kind, namespace, old, body, query.has('dryRun'));
    if ((body?.preconditions?.resourceVersion ?? old.metadata.resourceVersion) !== old.metadata.resourceVersion)
      return failure(409, 'Conflict', 'the precondition does not match');
    store[kind] = store[kind].filter((other) => other !== old);
    return { body: { kind: 'Status', status: 'Success' } };
  }

  return { store, put, may, handle };
}
