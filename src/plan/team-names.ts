import { TEAM } from '../core/binding';
import { error } from '../core/diagnostic';
import type { Snapshot } from '../core/snapshot';
import { quote, teamSlug } from '../core/text';
import { foldMember } from '../models/grants';
import type { System } from '../repository/system';
import type { Steps } from './steps';

/** The declared teams whose stated ID is that of a live team with another name. */
export function renamedTeams(
  { name, model, documents }: System,
  { teamDetails }: Snapshot,
): NonNullable<Snapshot['renamed']> {
  if (!teamDetails) return [];
  const byId = new Map(teamDetails.map(({ team, id }) => [id, foldMember(model, team)]));
  return [...documents.teams].flatMap(([from, { ids }]) => {
    const id = ids?.get(name) ?? ids?.get('*');
    const to = id === undefined ? undefined : byId.get(id);
    return to === undefined || to === from ? [] : { from, to };
  });
}

/** Where a display name decides the name, one that gives another would make a team that no policy means. */
export function checkDisplayNames(steps: Steps, { slugsTeams }: Snapshot): Steps {
  if (!slugsTeams) return steps;
  const diagnostics = [...steps.diagnostics];
  const definitions = steps.definitions.map((definition) => {
    const { kind, name } = definition;
    const displayName = kind === 'Team' ? definition.displayName : undefined;
    if (displayName === undefined || teamSlug(displayName) === teamSlug(name)) return definition;
    const blocked = `the backend would name a team with the display name ${quote(displayName)} ${quote(teamSlug(displayName))}`;
    const hint = 'make the name and the display name agree, or delete the display name';
    diagnostics.push(
      error(
        'CannotApply',
        `${TEAM}${name} cannot be created: ${blocked}`,
        steps.documents.teams.get(TEAM + name)!.at,
        hint,
      ),
    );
    return { ...definition, blocked };
  });
  return { ...steps, definitions, diagnostics };
}
