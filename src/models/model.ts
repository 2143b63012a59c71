import type { Implied, RoleSpec } from '../core/snapshot';

export type NameFormat = 'word' | 'email' | 'slug' | 'pair' | 'dotted' | 'canonical' | 'segment' | 'any';

export interface Naming {
  format?: NameFormat;
  foldCase?: boolean;
  maxBytes?: number;
}

export interface MemberKind extends Naming {
  service?: boolean;
  manyRoles?: boolean;
  alias?: string;
}

export interface ResourceType extends Naming {
  parent?: string;
  versions?: boolean;
  labels?: boolean;
  needs?: { permission: string; on: string }[];
  cover?: string;
  within?: string;
  defaultsOf?: string;
  overloads?: { aliases?: Record<string, string> };
}

export interface ModelRole extends RoleSpec {
  on?: string[];
  heldBy?: string[];
  rank?: number;
  additive?: boolean;
  overrides?: boolean;
  scope?: boolean;
  inherited?: boolean;
  cover?: string;
}

export interface Bundle {
  on: string;
  grants: string[];
  ifCovered?: string[];
}

export interface Actions {
  separators: string;
  forms: string[];
  words?: string[];
  paths?: boolean;
  commaLists?: boolean;
  bareNames?: boolean;
  kubernetes?: boolean;
  sensitive?: string[];
}

/** An authorization model. schemas/model.schema.json explains each key. */
export interface Model {
  name: string;
  description?: string;
  root: string;
  admin: string[];
  builtinAdmin?: boolean;
  login?: string;
  applying?: { permissions: string[]; roles?: string[] };
  /** The provider's `covers`. Absent where there is no provider, and then all may be granted. */
  covers?: string[];
  /** The one resource of a type, where the provider's configuration names it under that type, as with `database`. */
  only?: Map<string, string>;
  memberKinds: Map<string, MemberKind>;
  types: Map<string, ResourceType>;
  unmanagedTypes?: string[];
  patterns?: 'wildcard' | 'expand';
  permissions: string[];
  actions?: Actions;
  roles: Map<string, ModelRole>;
  bundles: Map<string, Bundle>;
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
    everyone?: string;
    predefined?: Record<string, string[]>;
    nesting?: 'allowed' | 'forbidden';
  };
  visibility?: {
    draft?: { open: string[] };
    container?: { types: string[]; hidden: string[] };
    deleted?: { denied: string[] };
    version?: { denied: string[] };
  };
}

type Filled = 'root' | 'memberKinds' | 'types' | 'roles' | 'bundles' | 'permissions' | 'teams';

export interface ModelFile extends Omit<Model, Filled>, Partial<Pick<Model, 'root' | 'permissions' | 'teams'>> {
  memberKinds: Record<string, MemberKind | null>;
  types?: Record<string, ResourceType | null>;
  roles: Record<string, ModelRole>;
  bundles?: Record<string, Bundle>;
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
    bundles: map(file.bundles),
  };
}

export const hasScopes = ({ roles }: Model): boolean => [...roles.values()].some(({ scope }) => scope);

/** Whether a grant can take access away, by hiding a role further up or the default role. */
export const grantsCanLower = ({ nearestRoleDecides, defaultRole }: Model): boolean =>
  Boolean(nearestRoleDecides || defaultRole);

/** The team that every member is in, and that needs no `Team`. */
export const everyoneOf = ({ teams }: Model): string | undefined => teams.everyone && `team:${teams.everyone}`;

/** What the backend's own teams give without any binding. */
export const predefinedIn = ({ teams }: Model): Implied[] =>
  Object.entries(teams.predefined ?? {}).flatMap(([name, grants]) =>
    grants.map((grant) => ({ member: `team:${name}`, grant, reason: 'a predefined role' })),
  );

/** The grant that lets a user sign in. */
export const loginOf = ({ login, root }: Model): string | undefined => login && `${login}:${root}`;
