import { kindOf, nameOf } from '../../core/binding';
import { roleNameOf } from '../../models/kubernetes/objects';
import { RBAC_GROUP, type BindingObject, type KubeObject, type Subject } from './api';

/** The annotation that holds the description of a Role. */
export const DESCRIPTION = 'kubernetes.io/description';

export const labelsFor = (instance: string) => ({
  'app.kubernetes.io/managed-by': 'rbac',
  'app.kubernetes.io/instance': instance,
});

export const isOurs = ({ metadata }: KubeObject, instance: string): boolean =>
  Object.entries(labelsFor(instance)).every(([key, value]) => metadata.labels?.[key] === value);

/** A service account has a user name too. */
export function userOf(username: string): string {
  const [, namespace, name] = /^system:serviceaccount:([^:/]+):([^:/]+)$/.exec(username) ?? [];
  return name === undefined ? `user:${username}` : `service-user:${namespace}/${name}`;
}

/** In a RoleBinding, a ServiceAccount without a namespace is in the binding's own. */
export function memberOf({ kind, name, namespace }: Subject, object: BindingObject): string {
  if (kind === 'ServiceAccount') return `service-user:${namespace || object.metadata.namespace}/${name}`;
  return kind === 'User' ? userOf(name) : `${kind === 'Group' ? 'team' : kind.toLowerCase()}:${name}`;
}

export function subjectOf(member: string): Subject {
  const name = nameOf(member);
  if (kindOf(member) !== 'service-user')
    return { kind: kindOf(member) === 'team' ? 'Group' : 'User', apiGroup: RBAC_GROUP, name };
  return {
    kind: 'ServiceAccount',
    namespace: name.slice(0, name.indexOf('/')),
    name: name.slice(name.indexOf('/') + 1),
  };
}

export const grantOf = ({ roleRef, metadata: { namespace } }: BindingObject): string =>
  `${roleNameOf(roleRef)}:${namespace ? `namespace:${namespace}` : 'cluster'}`;
