import { isRecord } from '../../core/collections';
import { route } from '../rest';
import type { Api, Warn } from './api';
import { teamNodeOf, type TeamNode, type TeamRecord, type UserRecord } from './organization';
import { accessByRest } from './roles';

// Teams whose members someone other than the organisation decides.

/** The two ways to tie a team to an identity provider's groups: the organisation's route, and a team's. */
const SYNC_ROUTES = [
  { groups: 'team-sync/groups', ofTeam: 'team-sync/group-mappings', onServer: false },
  { groups: 'external-groups', ofTeam: 'external-groups', onServer: true },
];

const isOfEnterprise = ({ type, slug }: Pick<TeamRecord, 'type' | 'slug'>) =>
  type === 'enterprise' || slug.startsWith('ent:');

async function readEnterpriseTeam(api: Api, record: TeamRecord, warn: Warn): Promise<TeamNode> {
  const users = await api.list<UserRecord>(route`/orgs/${api.org}/teams/${record.slug}/members`, [403, 404, 422]);
  if (!users)
    warn('access', `the token cannot list the members of ${record.slug}, so their access through it is not seen`);
  return {
    ...teamNodeOf(record),
    members: (users ?? []).map(({ login }) => ({ role: 'MEMBER', node: { login } })),
    repositories: await accessByRest(api, record.slug),
  };
}

/** Only REST tells an enterprise's teams, and those that follow LDAP, from the rest. It may list some that GraphQL does not. */
export async function withKeepers(api: Api, teams: TeamNode[], warn: Warn): Promise<TeamNode[]> {
  const records = (await api.list<TeamRecord>(route`/orgs/${api.org}/teams`, [404])) ?? [];
  const all = new Map(teams.map((team) => [team.slug, team]));
  for (const record of records.filter((record) => isOfEnterprise(record) && !all.has(record.slug)))
    all.set(record.slug, await readEnterpriseTeam(api, record, warn));
  const bySlug = new Map(records.map((record) => [record.slug, record]));
  return [...all].map(([slug, team]) => {
    const record = bySlug.get(slug);
    const keeper = isOfEnterprise(record ?? team) ? 'enterprise' : record?.ldap_dn ? 'identity provider' : undefined;
    return { ...team, keeper };
  });
}

/** Marks those of the teams that are synchronised. It costs a request for each, where the organisation has the feature. */
export async function markSynchronised(api: Api, teams: TeamNode[], warn: Warn): Promise<void> {
  const read = (path: string) => api.rest.read('GET', `${route`/orgs/${api.org}`}/${path}`);
  for (const { groups, ofTeam } of SYNC_ROUTES.filter(
    ({ onServer }) => teams.length > 0 && (onServer || !api.server),
  )) {
    let isOn = (await read(`${groups}?per_page=1`)).status === 200;
    for (const team of teams.filter(({ keeper }) => !keeper)) {
      const { status, json } = await read(`${route`teams/${team.slug}`}/${ofTeam}`);
      // A token may be let to see a team's groups, and not the list of all.
      if (!(isOn ||= status === 200)) break;
      const reply = isRecord(json) ? json : {};
      if (status === 200 && Array.isArray(reply.groups) && reply.groups.length > 0) team.keeper = 'identity provider';
      if (status !== 403 || !/not accessible/i.test(String(reply.message))) continue;
      warn(
        'detail',
        'the token cannot see which teams follow an identity provider; declare those with "external: true"',
      );
      break;
    }
  }
}
