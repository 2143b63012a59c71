import { expect, it } from 'vitest';
import { ANN, BOB, CY, ROOT_USER, user } from '../support/documents.mjs';
import * as properties from '../support/scenarios/properties.mjs';
import { stage } from '../support/scenarios/trial.mjs';
import { WORLDS } from '../support/scenarios/worlds.mjs';

/* Scenarios that are too rare for a short run of the properties to meet. */

const GHOST = user('ghost');
const VIEW = { live: { permissions: ['view'] } };
const credentials = (name) => ({
  rules: [{ action: 'organization:credential:update', resources: [`organization:acme:credential:${name}`] }],
});

const EXAMPLES = {
  'an unlisted team that has only just been made an admin is no heir': {
    world: 'ryvn',
    entries: [
      [ROOT_USER, 'admin:org', 'drop'],
      [CY, 'admin:org', 'add'],
      ['team:unlisted', 'admin:org', 'add'],
    ],
    fails: `add ${CY} admin:org`,
  },
  'an expired role ends though the role that replaces it cannot be created': {
    world: 'rivano',
    entries: [
      [ROOT_USER, 'owner:org', 'keep'],
      [ANN, 'owner:org', 'expired'],
      [ANN, 'beta:org', 'add'],
    ],
    roles: { alpha: {}, beta: {} },
    fails: 'create Role beta',
  },
  'someone who stays in the organisation loses a role while another revoke of theirs waits': {
    world: 'membership',
    entries: [
      [ROOT_USER, 'admin:org', 'keep'],
      [CY, 'viewer:org', 'drop'],
      [CY, 'developer:org', 'add'],
      [CY, 'viewer:environment:qa', 'drop'],
      [CY, 'viewer:environment:gone', 'add'],
    ],
    listsResources: true,
  },
  'someone who cannot leave yet keeps one role in the organisation, and no more': {
    world: 'membership',
    entries: [
      [ROOT_USER, 'admin:org', 'keep'],
      [CY, 'admin:org', 'drop'],
      [CY, 'viewer:org', 'drop'],
      [CY, 'viewer:environment:qa', 'drop'],
      [CY, 'viewer:environment:gone', 'add'],
    ],
    listsResources: true,
  },
  'someone who cannot leave yet keeps the seat that leaving would take, and the plan says so': {
    world: 'membership',
    entries: [
      [ROOT_USER, 'admin:org', 'keep'],
      [BOB, 'developer:org', 'drop'],
      [BOB, 'viewer:org', 'drop'],
      [BOB, 'viewer:environment:qa', 'drop'],
      [BOB, 'viewer:environment:gone', 'add'],
      [BOB, 'member:team:external', 'keep'],
      ['team:external', 'admin:org', 'keep'],
    ],
    listsResources: true,
  },
  'someone who cannot leave yet is not granted again what they still hold': {
    world: 'membership',
    entries: [
      [ROOT_USER, 'admin:org', 'keep'],
      [ANN, 'viewer:org', 'drop'],
      [ANN, 'developer:environment:prod', 'keep'],
      [ANN, 'viewer:environment:qa', 'drop'],
      [ANN, 'viewer:environment:gone', 'add'],
    ],
    listsResources: true,
  },
  'a team is made an admin though it seats a deleted account, while an unrelated seat waits': {
    world: 'membership',
    entries: [
      [ROOT_USER, 'admin:org', 'keep'],
      ['team:outer', 'admin:org', 'add'],
      [GHOST, 'member:team:outer', 'keep'],
      [ANN, 'viewer:org', 'drop'],
      [ANN, 'member:team:external', 'keep'],
      [ANN, 'viewer:environment:qa', 'drop'],
      [ANN, 'viewer:environment:gone', 'add'],
    ],
    directory: true,
    listsResources: true,
  },
  'someone does not leave while what they were to be granted again cannot be': {
    world: 'membership',
    entries: [
      [ROOT_USER, 'admin:org', 'keep'],
      [BOB, 'viewer:org', 'drop'],
      [BOB, 'beta:environment:qa', 'keep'],
    ],
    roles: {
      alpha: {},
      beta: { live: { permissions: ['operate', 'deploy'] }, wanted: { permissions: ['operate'] } },
    },
    fails: 'update Role beta',
  },
  'a seat that would hide the default role waits for the grant that its team was to get': {
    world: 'policy2',
    entries: [
      [ROOT_USER, 'admin:org', 'keep'],
      ['team:outer', 'admin:org', 'add'],
      ['team:outer', 'auditor:org', 'keep'],
      [BOB, 'member:team:inner', 'drop'],
      [BOB, 'member:team:outer', 'add'],
    ],
    roles: { alpha: {}, beta: {} },
    fails: 'add team:outer admin:org',
  },
  'two grants that would each hide the default role both wait for the one that failed': {
    world: 'policy2',
    entries: [
      [ROOT_USER, 'admin:org', 'keep'],
      [ANN, 'viewer:org', 'add'],
      [ANN, 'auditor:org', 'add'],
      [ANN, 'beta:org', 'add'],
    ],
    directory: true,
    fails: `add ${ANN} viewer:org`,
    kind: '422 with index',
  },
  'a wanted seat that is not held yet does not keep an expired role alive': {
    world: 'membership',
    entries: [
      [ROOT_USER, 'admin:org', 'keep'],
      [BOB, 'developer:org', 'expired'],
      [BOB, 'viewer:org', 'add'],
      [BOB, 'member:team:inner', 'add'],
    ],
    flags: '--only expired',
  },
  'a grant that went with its member, and was not given again, does not remain': {
    world: 'membership',
    entries: [
      [ROOT_USER, 'admin:org', 'keep'],
      [BOB, 'viewer:org', 'drop'],
      [BOB, 'viewer:environment:qa', 'drop'],
      [BOB, 'operator:environment:*', 'keep'],
    ],
    fails: `add ${BOB} operator:environment:*`,
  },
  'a grant that went with an expired membership does not remain': {
    world: 'membership',
    entries: [
      [ROOT_USER, 'admin:org', 'keep'],
      [BOB, 'viewer:org', 'expired'],
      [BOB, 'developer:org', 'add'],
      [BOB, 'operator:environment:prod', 'keep'],
    ],
    fails: `add ${BOB} developer:org`,
  },
  'a role edit does not wait for access that it leaves in the role': {
    world: 'ryvn',
    entries: [
      [ROOT_USER, 'admin:org', 'keep'],
      [ANN, 'alpha:org', 'expired'],
      [ANN, 'viewer:org', 'add'],
      [BOB, 'alpha:org', 'keep'],
    ],
    roles: { alpha: { live: { permissions: ['view', 'deploy'] }, wanted: VIEW.live }, beta: VIEW },
    fails: `add ${ANN} viewer:org`,
  },
  'an unknown member with one more grant is not a departing member renamed': {
    world: 'ryvn',
    entries: [
      [ROOT_USER, 'admin:org', 'keep'],
      [BOB, 'operator:environment:prod', 'drop'],
      [GHOST, 'operator:environment:prod', 'add'],
      [GHOST, 'viewer:environment:gone', 'add'],
    ],
    directory: true,
    listsResources: true,
  },
  'a member does not leave when the grant that was to follow cannot be made': {
    world: 'membership',
    entries: [
      [ROOT_USER, 'admin:org', 'keep'],
      [BOB, 'viewer:org', 'drop'],
      [BOB, 'alpha:environment:prod', 'add'],
    ],
    roles: { alpha: { live: { permissions: ['view', 'deploy'] }, wanted: VIEW.live }, beta: VIEW },
    fails: 'update Role alpha',
  },
  'a role is narrowed after the edit that replaces part of what it loses': {
    world: 'cycloid',
    entries: [
      [ROOT_USER, 'organization-admin:org', 'keep'],
      [ANN, 'alpha:org', 'keep'],
      [ANN, 'member:team:outer', 'keep'],
      ['team:outer', 'beta:org', 'keep'],
    ],
    roles: {
      alpha: { live: credentials('cy-*'), wanted: credentials('spare') },
      beta: { live: { rules: [{ action: 'organization:project:read' }] }, wanted: credentials('*-qa') },
    },
    fails: 'update Role beta',
  },
  'a revoke does not wait for a prerequisite that another binding meets': {
    world: 'byteor',
    entries: [
      [ROOT_USER, 'org_admin:org', 'keep'],
      [ANN, 'viewer:org', 'keep'],
      [ANN, 'project_admin:project:blog', 'drop'],
      [ANN, 'operator:project:shop', 'expired'],
      [ANN, 'member:team:inner', 'add'],
      ['team:inner', 'operator:project:shop', 'keep'],
    ],
    roles: { alpha: {}, beta: {} },
    fails: `add ${ANN} member:team:inner`,
  },
  'a nearer role that lowers its holder waits for its replacement': {
    world: 'byteor',
    entries: [
      [ROOT_USER, 'org_admin:org', 'keep'],
      [ANN, 'alpha:org', 'keep'],
      [ANN, 'viewer:project:shop', 'add'],
      [ANN, 'member:team:inner', 'add'],
      ['team:inner', 'project_admin:project:shop', 'keep'],
    ],
    roles: { alpha: { live: { permissions: ['ManageProject'] } }, beta: {} },
    fails: `add ${ANN} member:team:inner`,
  },
  'a role is not narrowed under someone who was to fall back on the default role': {
    world: 'policy2',
    entries: [
      [ROOT_USER, 'admin:org', 'keep'],
      [ANN, 'alpha:org', 'drop'],
    ],
    roles: { alpha: { live: { permissions: ['view', 'run'] }, wanted: VIEW.live }, beta: VIEW },
    directory: true,
    fails: `remove ${ANN} alpha:org`,
  },
  'a role is not narrowed under someone who could not be moved off it': {
    world: 'rivano',
    entries: [
      [ROOT_USER, 'owner:org', 'keep'],
      [ANN, 'alpha:org', 'drop'],
      [ANN, 'member:org', 'add'],
    ],
    roles: { alpha: { live: { permissions: ['agents:read'] }, wanted: { permissions: ['teams:write'] } }, beta: {} },
    fails: `change ${ANN} member:org`,
  },
  'two roles that trade permissions converge': {
    world: 'ryvn',
    entries: [
      [ROOT_USER, 'admin:org', 'keep'],
      [ANN, 'alpha:org', 'keep'],
      [ANN, 'beta:org', 'keep'],
    ],
    roles: {
      alpha: { live: { permissions: ['deploy'] }, wanted: VIEW.live },
      beta: { ...VIEW, wanted: { permissions: ['deploy'] } },
    },
    fails: 'update Role alpha',
  },
};

it.each(Object.entries(EXAMPLES))('%s', async (_, { world, fails, kind = '422', ...scenario }) => {
  const play = await stage(WORLDS[world]);
  const fault = { kind, name: fails ?? 'no step' };
  const trial = await play({ roles: { alpha: VIEW, beta: VIEW }, flags: '', fault, ...scenario });
  expect(trial.fault?.step).toBe(fails);
  expect(Object.values(properties).flatMap((property) => [...property(trial, () => {})])).toEqual([]);
});
