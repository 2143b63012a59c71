import { heldBy } from '../../access/state/state';
import { bindingKey, isCarried, isTeam, kindOf, TEAM, type Change } from '../../core/binding';
import { error, type Diagnostic } from '../../core/diagnostic';
import type { Place } from '../../core/source';
import { isChange, type Step } from '../../core/step';
import { willBeSent } from '../plan';
import type { Steps } from '../steps';
import { createdBy, mentionsIn, type Rename } from './renames';
import { absentContainers } from './slips';
import { trackWaits } from './waits';

/** Creating a team under its old name, or granting to a name that a stranger may have taken, would make things worse. */
function blockOldNames(steps: Steps, renames: Rename[]): Steps {
  const { before, documents } = steps;
  const byOldName = new Map(renames.map(({ from, to }) => [from, `${from} seems to be called ${to} in the backend`]));
  const [found, created] = [new Map<string, Diagnostic>(), new Set(createdBy(steps))];
  function blocked(name: string, at: Place | undefined): string | undefined {
    const message = byOldName.get(name);
    const instead = isTeam(name)
      ? `. To move to a new team instead, ${documents.teams.get(name)?.ids ? 'delete the id of this one and ' : ''}declare the other as an empty Team`
      : created.has(name)
        ? '. To move to a new user instead, create that one first'
        : '';
    const hint = `write the new name${instead}`;
    const code = before.model.memberKinds.has(kindOf(name)) ? 'UnknownMember' : 'UnknownResource';
    if (message && !found.has(name)) found.set(name, error(code, message, at, hint));
    return message;
  }
  const definitions = steps.definitions.map((definition) => {
    const team = TEAM + definition.name;
    return definition.kind === 'Team'
      ? { ...definition, blocked: blocked(team, documents.teams.get(team)!.at) ?? definition.blocked }
      : definition;
  });
  const changes = steps.changes.map((change) => {
    if (change.action === 'remove' || change.blocked) return change;
    const reasons = mentionsIn(before.model, change).map(({ name }) => blocked(name, change.origins[0]!.at));
    return { ...change, blocked: reasons.find(Boolean) };
  });
  return { ...steps, definitions, changes, diagnostics: [...steps.diagnostics, ...found.values()] };
}

/** Marks these steps as held, and with them whatever they would have taken along. */
export function withHeld(steps: Steps, held: ReadonlyMap<Step, string>): Steps {
  const exits = new Map(
    [...held].flatMap(([step, reason]) => (isChange(step) ? [[bindingKey(step), reason] as const] : [])),
  );
  const whyStays = ({ member, follows }: Change) => follows && exits.get(bindingKey({ member, grant: follows }));
  const carried = (change: Change) => (isCarried(change) ? whyStays(change) : undefined);
  // What was to be granted again after leaving is never lost by someone who stays.
  const isNeedless = (change: Change) =>
    change.action === 'add' &&
    whyStays(change) !== undefined &&
    heldBy(steps.before, change.member).some(({ grant }) => grant === change.grant);
  return {
    ...steps,
    definitions: steps.definitions.map((step) => ({ ...step, held: step.held ?? held.get(step) })),
    changes: steps.changes
      .filter((step) => !isNeedless(step))
      .map((step) => ({ ...step, held: step.held ?? held.get(step) ?? carried(step) })),
  };
}

const nothingIsAmiss = (steps: Steps) =>
  steps.skippedEdits.length + steps.before.inventory.renamed.size + createdBy(steps).length === 0 &&
  steps.definitions.every(willBeSent) &&
  steps.changes.every(willBeSent) &&
  absentContainers(steps).length === 0;

/** Marks the steps that will wait for one that is already known not to happen. */
export function foretellWaits(found: Steps): Steps {
  if (nothingIsAmiss(found)) return found;
  const waits = trackWaits(found);
  const steps = waits.renames().length > 0 ? blockOldNames(found, waits.renames()) : found;
  const all = [...steps.definitions, ...steps.changes];
  for (const step of all) if (step.blocked) waits.missed(step, false);

  // A step that waits can make another wait.
  const held = new Map<Step, string>();
  for (let known = -1; known < held.size;) {
    known = held.size;
    for (const step of all) {
      const reason = step.blocked || held.has(step) ? undefined : waits.reasonFor(step);
      if (reason === undefined) continue;
      held.set(step, reason);
      waits.missed(step, true);
    }
  }
  return held.size > 0 ? withHeld(steps, held) : steps;
}
