import { liveStateOf } from '../../access/state/live';
import type { State } from '../../access/state/state';
import { isTeam, TEAM } from '../../core/binding';
import type { Diagnostic } from '../../core/diagnostic';
import type { Snapshot, TeamDetails } from '../../core/snapshot';
import { foldMember, foldResource } from '../../models/grants';
import type { Model } from '../../models/model';
import { inNamesOf } from '../../repository/aliases';
import type { Desired } from '../../repository/compile/desired';
import { identify } from '../../repository/identify';
import type { Repository } from '../../repository/load';
import { personOf } from '../../repository/people/accounts';
import { desiredOn, type System } from '../../repository/system';
import { systemIn } from '../unwritten';
import type { Destination } from './destination';

/** What one system's import starts from. */
export interface Ground {
  repository: Repository;

  destination: Destination;
  live: State;
  /** With its accounts as the backend's IDs show them to be. */
  system: System;
  /** What those IDs showed to be amiss. */
  amiss: Diagnostic[];
  /** Logins that the repository takes for someone's, and that are now another's. */
  strangers: Set<string>;
  /** What the repository grants already. */
  desired: Desired;
  /** The teams that need no new Team, and whether each is external. */
  declared: Map<string, boolean>;
  builtinTeams: Set<string>;
  descriptions: Map<string, string>;
  teamDetails: Map<string, TeamDetails>;
  /** The backend's stable ID of each resource. */
  resourceIds: Map<string, string>;
}

/** Backends and spreadsheets name a team with or without its kind. */
export const teamKey = (model: Model, team: string) => foldMember(model, isTeam(team) ? team : TEAM + team);

/** An external team that names no system is a team in all, though a system knows of it only once it is used there. */
function declaredTeams({ shared }: Repository, { model, documents }: System): Ground['declared'] {
  const everywhere = [...shared.teams].filter(([, { external, systems }]) => external && systems.size === 0);
  const everyone = model.teams.everyone ? [[model.teams.everyone, { external: true }] as const] : [];
  return new Map(
    [...everyone, ...everywhere, ...documents.teams].map(([key, { external }]) => [teamKey(model, key), external]),
  );
}

export function groundOf(repository: Repository, destination: Destination, snapshot: Snapshot): Ground {
  const written = systemIn(repository, destination.system);
  const { model } = written;
  // The address at which someone was invited is the one that the organisation knows, and will offboard them by.
  const live = liveStateOf(written, inNamesOf(written, snapshot, 'alias'));
  const { system, diagnostics: amiss } = identify(written, live.inventory.ids);
  return {
    ...{ repository, destination, live, system, amiss },
    strangers: new Set([...written.accounts.holders.keys()].filter((member) => !system.accounts.holders.has(member))),
    desired: desiredOn(system, live, []),
    declared: declaredTeams(repository, system),
    builtinTeams: new Set(snapshot.builtinTeams?.map((team) => teamKey(model, team))),
    descriptions: new Map(snapshot.descriptions?.map(({ team, description }) => [teamKey(model, team), description])),
    resourceIds: new Map(snapshot.resourceIds?.map(({ resource, id }) => [foldResource(model, resource), id])),
    teamDetails: new Map(snapshot.teamDetails?.map((details) => [teamKey(model, details.team), details])),
  };
}

/** A member as a document should name them: as a person, where the account is known. */
export const asWritten = ({ system }: Ground, member: string): string => personOf(system.accounts, member) ?? member;
