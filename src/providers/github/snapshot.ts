import type { Binding } from '../../core/binding';
import { FORMAT_VERSION, type Snapshot } from '../../core/snapshot';
import { ARCHIVED, impliedByRoles } from './access';
import { repo, user } from './names';
import type { Organization } from './organization';
import { SECURITY_MANAGER } from './roles';
import { keptBy, teamBindings } from './team-bindings';
import type { KeyOf } from './team-keys';
import { CANCEL, collaboratorBindings, invitationBinding, memberBindings } from './user-bindings';

/** An organisation role counts as access to every repository, and is not rbac's to give or take. */
function roleBindings({ roles, teams }: Organization, keyOf: KeyOf): Binding[] {
  const keys = new Map(teams.map((team) => [team.slug, keyOf(team)]));
  return roles.map(({ role, level, login, slug = '' }) => ({
    member: login ? user(login) : (keys.get(slug) ?? keyOf({ slug, name: slug })),
    grant: `${level}:repo:*`,
    locked: `the organisation role ${role} gives it`,
    object: `the organisation role ${role}`,
    how: 'remove it in the organisation\'s settings, under "Organization roles"',
    ordinary: role === SECURITY_MANAGER || undefined,
  }));
}

function idsOf({ members, repositories }: Organization): Snapshot['ids'] {
  const users = [...members, ...repositories.flatMap(({ collaborators }) => collaborators)].map(({ node }) => node);
  const ids = new Map(users.map(({ login, databaseId }) => [user(login), databaseId]));
  return [...ids].flatMap(([member, id]) => (id ? { member, id: String(id) } : []));
}

/** `belonging` are the bindings of those who are in the organisation, or invited to it now. */
function failedInvitations(
  { failed, repositories }: Organization,
  belonging: Binding[],
): Snapshot['failedInvitations'] {
  const present = new Set(belonging.map(({ member }) => member));
  return [
    ...failed.flatMap(({ login, failed_reason }) =>
      login && !present.has(user(login)) ? { member: user(login), reason: failed_reason ?? 'no reason is given' } : [],
    ),
    ...repositories.flatMap(({ name, invitations = [] }) =>
      invitations.flatMap(({ invitee, expired }) =>
        invitee && expired ? { member: user(invitee.login), resource: repo(name), reason: 'it expired' } : [],
      ),
    ),
  ];
}

function unwritable({ repositories, teams }: Organization, keyOf: KeyOf): Snapshot['unwritable'] {
  const secret = teams.filter(({ privacy }) => privacy === 'SECRET').map(keyOf);
  const unnested = (team: string) => `${team} is secret, and only a visible team can be a parent or a child`;
  return [
    ...repositories.flatMap(({ name, isArchived }) => (isArchived ? { resource: repo(name), reason: ARCHIVED } : [])),
    ...teams.flatMap((team) => (team.keeper ? { resource: keyOf(team), reason: keptBy(team) } : [])),
    ...secret.flatMap((team) => [
      { member: team, resource: 'team:*', reason: unnested(team) },
      { member: 'team:*', resource: team, reason: unnested(team) },
    ]),
  ];
}

/** No policy can name or cancel these, and any account may accept one. */
const ownersByEmail = ({ invitations = [] }: Organization): string[] =>
  invitations
    .filter(({ login, role }) => !login && role === 'admin')
    .map(
      ({ email }) =>
        `${email} is invited by email to be an owner, and the account is not known; if that is not meant, ${CANCEL}`,
    );

export function toSnapshot(org: string, organization: Organization, keyOf: KeyOf): Snapshot {
  const { caller, basePermission, members, teams, repositories, invitations } = organization;
  const belonging = [...memberBindings(members, teams), ...(invitations ?? []).map(invitationBinding)];
  const bindings = [
    ...belonging,
    ...teamBindings(org, organization, keyOf),
    ...repositories.flatMap(collaboratorBindings),
    ...roleBindings(organization, keyOf),
  ];
  const base = { grant: `${basePermission}:repo:*`, reason: "the organisation's base permission", floor: true };
  return {
    formatVersion: FORMAT_VERSION,
    caller: caller && user(caller),
    teams: teams.map(keyOf),
    teamDetails: teams.map((team) => ({
      ...{ team: keyOf(team), id: team.databaseId?.toString(), displayName: team.name },
      secret: team.privacy === 'SECRET' || undefined,
      external: team.keeper && true,
    })),
    slugsTeams: true,
    teamRules: { secretStandsAlone: true },
    descriptions: teams.flatMap((team) =>
      team.description ? { team: keyOf(team), description: team.description } : [],
    ),
    ids: idsOf(organization),
    resources: repositories.map(({ name }) => repo(name)),
    resourceIds: repositories.flatMap(({ name, databaseId }) =>
      databaseId ? { resource: repo(name), id: String(databaseId) } : [],
    ),
    unwritable: unwritable(organization, keyOf),
    implied: [
      ...(basePermission && basePermission !== 'none' ? [{ holding: 'member:org', ...base }] : []),
      ...impliedByRoles(bindings, organization.customRoles),
    ],
    invites: invitations !== undefined,
    failedInvitations: failedInvitations(organization, belonging),
    warnings: ownersByEmail(organization),
    bindings,
  };
}
