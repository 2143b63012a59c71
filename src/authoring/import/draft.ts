import type { RoleSpec } from '../../core/snapshot';
import type { ApiRule } from '../../models/kubernetes/rules';

/** The subfolders that an import writes, each with what its files start with where it cannot be used. */
export const SECTIONS = { teams: 'team-', members: 'member-', groups: 'group-', resources: '', roles: 'role-' };

export type Section = keyof typeof SECTIONS;

/** The file that a draft belongs in. Two names that give one slug still get a file each. */
export interface Topic {
  section?: Section;
  name: string;
}

export interface Spec extends Omit<RoleSpec, 'rules'> {
  rules?: RoleSpec['rules'] | ApiRule[];
  members?: string[];
  maintainers?: string[];
  grants?: string[];
  external?: boolean;
  displayName?: string;
  secret?: boolean;
  type?: string;
  id?: string | number;
}

/** A document in the backend's own words: its members are accounts, and its grants are a list. */
export interface Draft {
  topic: Topic;
  kind: 'AccessPolicy' | 'Team' | 'Role' | 'Resource';
  name: string;
  spec: Spec;
}
