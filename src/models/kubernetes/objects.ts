/** How a grant tells a namespace's own Role from a ClusterRole. */
export const LOCAL = 'role/';

export interface RoleRef {
  kind: string;
  name: string;
}

export const roleNameOf = ({ kind, name }: RoleRef): string => (kind === 'Role' ? LOCAL + name : name);

export const roleRefOf = (role: string): RoleRef =>
  role.startsWith(LOCAL) ? { kind: 'Role', name: role.slice(LOCAL.length) } : { kind: 'ClusterRole', name: role };

/**
 * A binding's role cannot be edited, so each role has an object of its own, named after it. Where another object has
 * that name, it gets a number. `isTaken` is asked about labels.
 */
export function newObject(
  instance: string,
  role: RoleRef,
  namespace: string | undefined,
  isTaken: (label: string) => boolean,
): { name: string; namespace?: string } {
  const usual = `rbac:${instance}:${role.kind.toLowerCase()}:${role.name}`;
  let name = usual;
  for (let number = 2; isTaken(objectLabel({ name, namespace })); number++) name = `${usual}:${number}`;
  return { name, namespace };
}

/** A binding object as `adopt` names it. */
export const pathName = ({ name, namespace }: { name: string; namespace?: string }): string =>
  namespace ? `${namespace}/${name}` : name;

/** A binding object as plans and answers name it. */
export const objectLabel = (metadata: { name: string; namespace?: string }): string =>
  `${metadata.namespace ? 'RoleBinding' : 'ClusterRoleBinding'} ${pathName(metadata)}`;

export const pathNameIn = (label: string): string => label.slice(label.indexOf(' ') + 1);
