import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { ROOT } from '../cli.mjs';

/*
 * A world is a model and a small vocabulary in it, so that random bindings often overlap.
 *
 * grants        what anyone may hold; `teamGrants` are for teams alone
 * slot          what a member can hold only one grant of, if anything
 * roles         for each custom role, the specs that it may have, live or wanted
 * resources     those that exist; no grant names a `spare`, which stands for its type's wildcard
 * unknown       resources that a backend which lists its resources does not know
 * moved         a resource that exists, and the unknown name that a rename gives it
 * permissions   those that `can` is asked about; each one left out always comes with one of these
 * entryRole     a role that lets someone in, where leaving the organisation ends all access
 * prerequisites whether an allow can need two bindings at once
 */

const cross = (lefts, rights) => lefts.flatMap((left) => rights.map((right) => `${left}:${right}`));
const allowing = (...lists) => lists.map((list) => ({ permissions: list.split(' ') }));
const including = (role, list) => ({ includes: [role], permissions: list.split(' ') });
export const resourceOf = (grant) => grant.slice(grant.indexOf(':') + 1);

const ryvn = {
  name: 'ryvn',
  model: 'ryvn',
  admin: 'admin:org',
  grants: [
    ...cross(['viewer', 'developer', 'alpha', 'beta'], ['org', 'environment:qa']),
    ...cross(['operator', 'alpha'], ['environment:*', 'environment:prod']),
    'admin:environment:qa',
    'viewer:environment:gone',
  ],
  roles: {
    alpha: [...allowing('view', 'deploy', 'view deploy', 'view operate'), including('operator', 'deploy')],
    beta: [...allowing('operate', 'view deploy'), including('alpha', 'configure'), including('alpha', 'operate')],
  },
  permissions: ['view', 'configure', 'deploy', 'operate', 'manage-access'],
  resources: ['environment:qa', 'environment:prod', 'environment:spare'],
  moved: ['environment:qa', 'environment:gone'],
  unknown: ['environment:gone'],
};

/** Leaving the organisation ends all of a member's access. */
const membership = {
  ...ryvn,
  name: 'membership',
  model: 'model.yaml',
  modelFile: {
    ...parse(readFileSync(join(ROOT, 'src/models/ryvn.yaml'), 'utf8')),
    name: 'membership',
    teams: { needMembership: true },
  },
  entryRole: 'viewer:org',
};

const byteor = {
  name: 'byteor',
  model: 'byteor',
  admin: 'org_admin:org',
  grants: [
    ...cross(['viewer', 'alpha', 'beta'], ['org', 'project:shop']),
    ...cross(['operator', 'project_admin'], ['project:shop', 'project:blog']),
    'viewer:project:gone',
  ],
  slot: (member, grant) => resourceOf(grant),
  roles: {
    alpha: [
      ...allowing('ViewProject', 'ViewProject OperateProject', 'OperateEnvironment', 'ManageProject'),
      including('viewer', 'ManageProject'),
    ],
    beta: [...allowing('ViewProject OperateEnvironment', 'OperateProject'), including('alpha', 'ViewProject')],
  },
  permissions: [
    'ViewOrg',
    'ViewProject',
    'ViewEnvironment',
    'OperateProject',
    'OperateEnvironment',
    'ManageProject',
    'ManageEnvironment',
    'ManageBilling',
  ],
  resources: ['shop', 'blog', 'spare'].flatMap((name) => [`project:${name}`, `environment:${name}/spare`]),
  moved: ['project:shop', 'project:gone'],
  unknown: ['project:gone', 'environment:gone/spare'],
  prerequisites: true,
};

const rivano = {
  name: 'rivano',
  model: 'rivano',
  admin: 'owner:org',
  grants: cross(['member', 'admin', 'alpha', 'beta'], ['org']),
  teamGrants: [...cross(['agents.write', 'agents.read'], ['org', 'agent:bot']), 'agents.write:agent:gone'],
  slot: (member, grant) => (grant.includes('.') ? undefined : 'org'),
  roles: {
    alpha: [...allowing('agents:read', 'agents:write', 'agents:read teams:write'), including('member', 'agents:write')],
    beta: [...allowing('teams:write', 'agents:read agents:write'), including('alpha', 'traces:read')],
  },
  permissions: [
    'agents:read',
    'agents:write',
    'agents:delete',
    'teams:write',
    'traces:read',
    'costs:read',
    'audit:read',
    'roles:assign',
  ],
  resources: ['agent:bot', 'agent:spare'],
  moved: ['agent:bot', 'agent:gone'],
  unknown: ['agent:gone'],
  prerequisites: true,
};

const policy2 = {
  name: 'policy2',
  model: 'policy2',
  admin: 'admin:org',
  grants: cross(['viewer', 'editor', 'publisher', 'auditor', 'alpha', 'beta'], ['org']),
  slot: (member, grant) => (/^(auditor|alpha|beta):/.test(grant) ? undefined : 'org'),
  roles: {
    alpha: [...allowing('view', 'draft', 'view publish', 'run audit'), including('editor', 'audit')],
    beta: [...allowing('publish', 'view draft'), including('alpha', 'run')],
  },
  permissions: ['list', 'view', 'run', 'draft', 'test', 'publish', 'audit', 'manage-roles'],
  resources: ['policy:spare'],
  defaultGrant: 'viewer:org',
};

const rule = (action, ...names) => ({
  action: `organization:${action}`,
  ...(names.length > 0 && { resources: names.map((name) => `organization:acme:credential:${name}`) }),
});
const ruling = (...lists) => lists.map((rules) => ({ rules }));

const cycloid = {
  name: 'cycloid',
  model: 'cycloid',
  admin: 'organization-admin:org',
  grants: cross(['organization-member', 'alpha', 'beta'], ['org']),
  slot: (member) => (member.startsWith('team:') ? undefined : 'org'),
  roles: {
    alpha: ruling(
      [rule('credential:*')],
      [rule('credential:*', 'cy-*')],
      [rule('credential:read'), rule('project:update')],
      [rule('credential:update', 'cy-*', '*-qa')],
    ),
    beta: ruling(
      [rule('project:*')],
      [rule('credential:*', '*-qa')],
      [rule('credential:update'), rule('project:read')],
    ),
  },
  permissions: cross(
    ['organization'],
    [
      ...cross(['credential', 'project'], ['read', 'list', 'update', 'delete']),
      'team:read',
      'team:list',
      'team:update',
    ],
  ),
  resources: cross(['organization:acme:credential'], ['cy-db', 'db-qa', 'cy-qa', 'spare']),
  ruleBased: true,
};

export const WORLDS = { ryvn, membership, byteor, rivano, policy2, cycloid };

export const isTeam = (member) => member.startsWith('team:');
export const seatOf = (grant) => (grant.startsWith('member:team:') ? resourceOf(grant) : undefined);
export const onRoot = (grant) => resourceOf(grant) === 'org';
/** The project of an environment that is in one. Any other resource is left as it is. */
export const projectOf = (resource) => resource.replace(/environment:(.*)\/.*/, 'project:$1');
export const roleOf = (grant) => grant.split(':')[0];
