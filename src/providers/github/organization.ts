/** An organisation as it was read, in GitHub's own words. */
export interface Organization {
  caller?: string;
  basePermission?: string | null;
  /** The custom repository roles, each with the level that it is built on. */
  customRoles: Map<string, string>;
  members: MemberEdge[];
  teams: TeamNode[];
  repositories: Repository[];
  /** Absent where people are added at once: on Enterprise Server, and with managed users. */
  invitations?: Invitation[];
  failed: Invitation[];
  roles: RoleAssignment[];
}

export interface UserNode {
  login: string;
  databaseId?: number | null;
}

export interface MemberEdge {
  role: string;
  node: UserNode;
}

export interface AccessEdge {
  permission: string;
  node: { name: string; owner: { login: string } };
}

export interface TeamNode {
  databaseId: number;
  slug: string;
  name: string;
  description: string | null;
  privacy: string;
  parentTeam: { slug: string } | null;
  members: MemberEdge[];
  invitations?: { node: { invitee: UserNode | null } }[];
  /** The seat that each invited user is to have, where that was asked. */
  invitedAs?: Map<string, string>;
  repositories: AccessEdge[];
  /** Who decides its members, where that is not the organisation. */
  keeper?: 'enterprise' | 'identity provider';
}

export interface CollaboratorEdge {
  permission: string;
  node: UserNode;
  permissionSources: { permission: string; roleName: string | null; source: { __typename: string } }[] | null;
}

export interface Repository {
  databaseId?: number | null;
  name: string;
  isArchived: boolean;
  archivedAt?: string | null;
  collaborators: CollaboratorEdge[];
  /** Absent where they were not read. */
  invitations?: RepositoryInvitation[];
}

export interface Invitation {
  login: string | null;
  email: string | null;
  role: string;
  failed_reason?: string | null;
}

export interface RepositoryInvitation {
  id: number;
  invitee: { login: string; id?: number } | null;
  permissions: string;
  expired?: boolean;
}

/** An organisation role that gives one level on every repository, and a user or a team that has it. */
export interface RoleAssignment {
  role: string;
  level: string;
  login?: string;
  slug?: string;
}

/** A user and a team, as REST lists them. */
export interface UserRecord {
  login: string;
  id: number;
  type?: string;
}

export interface TeamRecord {
  id: number;
  slug: string;
  name: string;
  description?: string | null;
  type?: string;
  privacy?: string;
  ldap_dn?: string | null;
}

export const teamNodeOf = ({ id, slug, name, description = null, privacy }: TeamRecord): TeamNode => ({
  ...{
    databaseId: id,
    slug,
    name,
    description,
    privacy: privacy === 'secret' ? 'SECRET' : 'VISIBLE',
    parentTeam: null,
  },
  ...{ members: [], repositories: [] },
});
