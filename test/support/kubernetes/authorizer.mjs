export const RBAC = 'rbac.authorization.k8s.io';

const has = (list, item) => list?.includes('*') || list?.includes(item);

/** Who may do what among the stand-in's objects. */
export function authorizer(store, find) {
  const roleOf = ({ kind, name }, namespace) =>
    kind === 'Role' ? find('roles', name, namespace) : find('clusterroles', name);

  function may({ username, groups }, verb, group, resource, namespace, name) {
    const is = (subject, binding) =>
      subject.kind === 'Group'
        ? groups.includes(subject.name)
        : username ===
          (subject.kind === 'User'
            ? subject.name
            : `system:serviceaccount:${subject.namespace ?? binding.metadata.namespace}:${subject.name}`);
    const allows = (rule) =>
      has(rule.verbs, verb) &&
      has(rule.apiGroups, group) &&
      has(rule.resources, resource) &&
      (!rule.resourceNames || rule.resourceNames.includes(name));
    const gives = (binding) =>
      binding.subjects?.some((subject) => is(subject, binding)) &&
      roleOf(binding.roleRef, namespace)?.rules?.some(allows);
    return (
      groups.includes('system:masters') ||
      store.clusterrolebindings.some(gives) ||
      store.rolebindings.some((binding) => namespace && binding.metadata.namespace === namespace && gives(binding))
    );
  }

  const holdsAll = (user, rules, namespace) =>
    (rules ?? []).every(({ verbs, apiGroups = [], resources = [], resourceNames = [undefined] }) =>
      verbs.every((verb) =>
        apiGroups.every((group) =>
          resources.every((kind) => resourceNames.every((name) => may(user, verb, group, kind, namespace, name))),
        ),
      ),
    );

  /** Why a user may not write a binding or a role: 'escalation', or 'no role' where the check cannot be made. */
  function objection(user, kind, { metadata, roleRef, rules }, namespace) {
    const isAllowed = roleRef
      ? may(user, 'bind', RBAC, `${roleRef.kind.toLowerCase()}s`, namespace, roleRef.name)
      : may(user, 'escalate', RBAC, kind, namespace, metadata.name);
    if (isAllowed) return undefined;
    if (roleRef && !roleOf(roleRef, namespace)) return 'no role';
    return holdsAll(user, roleRef ? roleOf(roleRef, namespace).rules : rules, namespace) ? undefined : 'escalation';
  }

  return { may, objection };
}
