import { isRecord } from '../../core/collections';
import { route } from '../rest';
import type { Api, Warn } from './api';
import type { AccessEdge, RoleAssignment, TeamNode } from './organization';

interface RoleRecord {
  id: number;
  name: string;
  base_role?: string | null;
}

interface Assignee {
  login?: string;
  slug?: string;
  /** `indirect` where it comes through a team. */
  assignment?: string;
}

export const SECURITY_MANAGER = 'security_manager';
/** The feature is not there, or not switched on. */
const ABSENT = [404, 410, 422];

const levelOf = ({ name, base_role }: RoleRecord) =>
  base_role ?? (name === SECURITY_MANAGER ? 'read' : /^all_repo_(\w+)$/.exec(name)?.[1]);

/** Before there were organisation roles, security managers had a route of their own. */
async function olderSecurityManagers({ rest, org }: Api): Promise<RoleAssignment[]> {
  const { status, json } = await rest.read('GET', route`/orgs/${org}/security-managers`);
  const teams = status === 200 && Array.isArray(json) ? (json as Assignee[]) : [];
  return teams.map(({ slug }) => ({ role: SECURITY_MANAGER, level: 'read', slug }));
}

/** Who has an organisation role that gives access to every repository. */
export async function readRoles(api: Api, warn: Warn): Promise<RoleAssignment[]> {
  const base = route`/orgs/${api.org}/organization-roles`;
  const { status, json } = await api.rest.read('GET', base);
  const roles = status === 200 && isRecord(json) && Array.isArray(json.roles) ? (json.roles as RoleRecord[]) : [];
  const found = roles.some(({ name }) => name === SECURITY_MANAGER) ? [] : await olderSecurityManagers(api);
  let isWhole = status === 200 || ABSENT.includes(status);
  for (const role of roles.filter(levelOf)) {
    for (const kind of ['teams', 'users']) {
      const assignees = await api.list<Assignee>(base + route`/${role.id}/${kind}`, [403, ...ABSENT]);
      isWhole &&= assignees !== undefined;
      for (const { login, slug, assignment } of assignees ?? [])
        if (assignment !== 'indirect') found.push({ role: role.name, level: levelOf(role)!, login, slug });
    }
  }
  if (!isWhole)
    warn('access', 'the token cannot list who has organisation roles, so the access that those give is not seen');
  return found;
}

/** The custom repository roles, each with the level that it is built on. */
export async function readCustomRoles({ rest, org }: Api, warn: Warn): Promise<Map<string, string>> {
  const { status, json } = await rest.read('GET', route`/orgs/${org}/custom-repository-roles`);
  if (status !== 200 && status !== 404)
    warn(
      'detail',
      "the token cannot list custom repository roles, so a team's would be taken for the level that it is built on",
    );
  const listed = status === 200 && isRecord(json) && Array.isArray(json.custom_roles) ? json.custom_roles : [];
  return new Map((listed as RoleRecord[]).map(({ name, base_role }) => [name, base_role ?? 'read']));
}

/** A team's repositories as REST lists them, with the names of custom roles. */
export async function accessByRest(api: Api, slug: string): Promise<AccessEdge[]> {
  type Listed = AccessEdge['node'] & { role_name?: string };
  const listed = (await api.list<Listed>(route`/orgs/${api.org}/teams/${slug}/repos`, [404, 422])) ?? [];
  return listed.flatMap(({ name, owner, role_name }) =>
    role_name ? { permission: role_name, node: { name, owner } } : [],
  );
}

/** GraphQL shows a team's custom role as the level that it is built on. */
export async function revealCustomRoles(api: Api, teams: TeamNode[]): Promise<void> {
  for (const team of teams.filter(({ repositories }) => repositories.length > 0)) {
    const roles = new Map((await accessByRest(api, team.slug)).map(({ node, permission }) => [node.name, permission]));
    for (const edge of team.repositories) edge.permission = roles.get(edge.node.name) ?? edge.permission;
  }
}
