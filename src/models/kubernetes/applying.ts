import type { Grant } from '../grants';
import { escapeName } from './actions';
import { roleRefOf } from './objects';

/** The permissions that the API server asks of whoever writes bindings and roles. */

const GROUP = 'rbac.authorization.k8s.io';

export const BIND_ANY = [`bind:clusterroles.${GROUP}`, `bind:roles.${GROUP}`];

const kindFor = ({ name }: Grant) => `${name === undefined ? 'clusterrolebindings' : 'rolebindings'}.${GROUP}`;

/** To change the subjects of a grant's object, and to delete that object. */
export const toRewrite = (grant: Grant): string => `update:${kindFor(grant)}`;
export const toDelete = (grant: Grant): string => `delete:${kindFor(grant)}`;

/** To bind a role without holding all that it gives. */
export function toBind(role: string): string {
  const { kind, name } = roleRefOf(role);
  return `bind:${kind.toLowerCase()}s.${GROUP}#${escapeName(name)}`;
}

/** To put rules in a ClusterRole without holding them. */
export const toEscalate = (role: string): string => `escalate:clusterroles.${GROUP}#${escapeName(role)}`;

/** To write a Role document. A request to create names no object. */
export const toDefine = (role: string): [update: string, ...others: string[]] => [
  `update:clusterroles.${GROUP}#${escapeName(role)}`,
  `create:clusterroles.${GROUP}`,
  toEscalate(role),
];

/** Each of the default roles gives all that those before it give. */
const DEFAULT_ROLES = ['view', 'edit', 'admin', 'cluster-admin'];

/** Whether one role is known to give all of another, without reading the rules of either. */
export const includesUnread = (held: string, role: string): boolean =>
  held === role || (DEFAULT_ROLES.includes(role) && DEFAULT_ROLES.indexOf(held) > DEFAULT_ROLES.indexOf(role));
