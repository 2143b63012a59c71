import type { RoleSpec } from '../core/snapshot';

export type NameFormat = 'word' | 'email' | 'slug' | 'pair' | 'dotted' | 'canonical' | 'any';

export interface Naming {
  format?: NameFormat;
  foldCase?: boolean;
  maxBytes?: number;
}

export interface MemberKind extends Naming {
  service?: boolean;
  manyRoles?: boolean;
}

export interface ResourceType extends Naming {
  parent?: string;
  versions?: boolean;
  needs?: { permission: string; on: string }[];
}

export interface ModelRole extends RoleSpec {
  on?: string[];
  heldBy?: string[];
  rank?: number;
  additive?: boolean;
  overrides?: boolean;
  scope?: boolean;
  inherited?: boolean;
}

export interface Actions {
  separators: string;
  forms: string[];
  words?: string[];
  paths?: boolean;
  commaLists?: boolean;
  bareNames?: boolean;
}

/** An authorization model. schemas/model.schema.json explains each key. */
export interface Model {
  name: string;
  description?: string;
  root: string;
  admin: string[];
  builtinAdmin?: boolean;
  memberKinds: Map<string, MemberKind>;
  types: Map<string, ResourceType>;
  patterns?: 'wildcard' | 'expand';
  permissions: string[];
  actions?: Actions;
  roles: Map<string, ModelRole>;
  oneRolePerResource?: boolean;
  nearestRoleDecides?: boolean;
  rootPermissions?: string[];
  rootOnly?: string[];
  defaultRole?: string;
  customRoles?: Pick<ModelRole, 'on' | 'additive'> & Naming;
  liveRoles?: boolean;
  teams: {
    maintainers?: boolean;
    expand?: boolean;
    oneParent?: boolean;
    sharedNames?: boolean;
    rootRoles?: boolean;
    needMembership?: boolean;
    assume?: boolean;
    nesting?: 'allowed' | 'forbidden';
  };
  visibility?: {
    draft?: { open: string[] };
    container?: { types: string[]; hidden: string[] };
    deleted?: { denied: string[] };
    version?: { denied: string[] };
  };
}

type Filled = 'root' | 'memberKinds' | 'types' | 'roles' | 'permissions' | 'teams';

export interface ModelFile extends Omit<Model, Filled>, Partial<Pick<Model, 'root' | 'permissions' | 'teams'>> {
  memberKinds: Record<string, MemberKind | null>;
  types?: Record<string, ResourceType | null>;
  roles: Record<string, ModelRole>;
}

/** Fills the defaults, and uses maps so that a name such as "constructor" finds nothing. */
export function toModel(file: ModelFile): Model {
  const map = <T extends object>(record: Record<string, T | null> = {}) =>
    new Map(Object.entries(record).map(([name, value]) => [name, value ?? ({} as T)]));
  const memberKinds = map(file.memberKinds);
  if (!memberKinds.has('team')) memberKinds.set('team', {});
  return {
    root: 'org',
    permissions: [],
    teams: {},
    ...file,
    memberKinds,
    types: map(file.types),
    roles: map(file.roles),
  };
}

export const hasScopes = ({ roles }: Model): boolean => [...roles.values()].some(({ scope }) => scope);

/** Whether a grant can take access away, by hiding a role further up or the default role. */
export const grantsCanLower = ({ nearestRoleDecides, defaultRole }: Model): boolean =>
  Boolean(nearestRoleDecides || defaultRole);
