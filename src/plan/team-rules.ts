import { heldBy } from '../access/state/state';
import { createdTeams } from '../access/state/with-steps';
import { isTeam, seatOf, TEAM } from '../core/binding';
import { error, warning, type Diagnostic } from '../core/diagnostic';
import type { Snapshot } from '../core/snapshot';
import { quote, teamSlug } from '../core/text';
import { hasRootGrant } from '../models/grants';
import type { Steps } from './steps';
import type { Transition } from './transition';

// What a backend asks of its teams.

function displayNameFault(name: string, displayName: string, { slugsTeams, teamRules }: Snapshot) {
  const shortest = teamRules?.shortestDisplayName ?? 0;
  if ([...displayName].length < shortest)
    return { blocked: `a display name needs at least ${shortest} characters`, hint: 'lengthen it, or delete it' };
  // Where a display name decides the name, one that gives another would make a team that no policy means.
  if (!slugsTeams || teamSlug(displayName) === teamSlug(name)) return undefined;
  return {
    blocked: `the backend would name a team with the display name ${quote(displayName)} ${quote(teamSlug(displayName))}`,
    hint: 'make the name and the display name agree, or delete the display name',
  };
}

function checkDisplayNames(steps: Steps, snapshot: Snapshot): Steps {
  const diagnostics = [...steps.diagnostics];
  const definitions = steps.definitions.map((definition) => {
    if (definition.kind !== 'Team' || definition.displayName === undefined) return definition;
    const [team, fault] = [TEAM + definition.name, displayNameFault(definition.name, definition.displayName, snapshot)];
    if (!fault) return definition;
    const { at } = steps.documents.teams.get(team)!;
    diagnostics.push(error('CannotApply', `${team} cannot be created: ${fault.blocked}`, at, fault.hint));
    return { ...definition, blocked: fault.blocked };
  });
  return { ...steps, definitions, diagnostics };
}

/** The snapshot itself tells of the secret teams that exist. */
function checkNewSecrets(steps: Steps): Steps {
  const secret = new Set(createdTeams(steps.definitions).filter((team) => steps.documents.teams.get(team)?.secret));
  const diagnostics = [...steps.diagnostics];
  const changes = steps.changes.map((change) => {
    const { action, member, grant, origins } = change;
    const parent = action !== 'remove' && !change.blocked && isTeam(member) ? seatOf(grant) : undefined;
    const team = parent && [member, parent].find((each) => secret.has(each));
    if (!team) return change;
    const blocked = `${team} is secret, and only a visible team can be a parent or a child`;
    const hint = 'delete this line, or "secret: true"';
    diagnostics.push(error('CannotApply', `${member} cannot be given ${grant}: ${blocked}`, origins[0]!.at, hint));
    return { ...change, blocked };
  });
  return { ...steps, changes, diagnostics };
}

/** Marks the steps that the backend would refuse for a team that is yet to be created. */
export function checkNewTeams(steps: Steps, snapshot: Snapshot): Steps {
  if (steps.definitions.length === 0) return steps;
  const named = checkDisplayNames(steps, snapshot);
  return snapshot.teamRules?.secretStandsAlone ? checkNewSecrets(named) : named;
}

/** Only a warning: the backend may well allow it, and a revoke is always tried. */
export function teamsWithoutRole(steps: Steps, { after }: Transition, { teamRules }: Snapshot): Diagnostic[] {
  if (!teamRules?.needsRole) return [];
  const losing = steps.changes.filter(({ action, member }) => action === 'remove' && isTeam(member));
  const teams = new Set([...createdTeams(steps.definitions), ...losing.map(({ member }) => member)]);
  const grantsOf = (team: string) => heldBy(after, team).map(({ grant }) => grant);
  const hint = 'grant it a role that gives little, or have no such team in the backend';
  return [...teams]
    .filter(
      (team) => !hasRootGrant(after.model, [...grantsOf(team), ...(steps.desired.bindings.get(team)?.keys() ?? [])]),
    )
    .map((team) =>
      warning(
        'CannotApply',
        `${team} would have no role, which the backend may refuse`,
        steps.documents.teams.get(team)?.at,
        hint,
      ),
    );
}
