import { leaves } from '../../access/state/with-steps';
import { isCarried, revokedBy, seatOf, TEAM, type Change } from '../../core/binding';
import { groupBy, lazy } from '../../core/collections';
import { isChange, isDefinition, stepKey, type Step } from '../../core/step';
import { containerOf } from '../../models/bundles';
import { splitGrant, takesAway } from '../../models/grants';
import { grantsCanLower } from '../../models/model';
import { mayNarrow } from '../definitions';
import { exitAmong, isMembership } from '../membership';
import type { Steps } from '../steps';
import { findRenames, mentionsIn, type Rename } from './renames';
import { trackReplacements } from './replacements';

/** Which steps must wait, given those that did not happen. A plan uses it to foretell, and apply to decide. */
export interface Waits {
  /** Notes that a step did not happen. `code` is the backend's word for the fault, if it gave one. */
  missed: (step: Step, held: boolean, code?: string) => void;
  reasonFor: (step: Step) => string | undefined;
  renames: () => Rename[];
}

export function trackWaits(steps: Steps): Waits {
  const { model } = steps.before;
  const replacements = lazy(() => trackReplacements(steps));
  /** Roles and teams that were not created, and names that the backend rejected as unknown. */
  const [uncreated, rejected] = [new Set<string>(), new Set<string>()];
  /** Members who were not let into the organisation, and members who keep something that leaving it would take. */
  const [outsiders, keeping] = [new Set<string>(), new Set<string>()];
  const missedKeys = new Set<string>();
  const renamesNow = () => lazy(() => groupBy(findRenames(steps, rejected), ({ to }) => to));
  let renames = renamesNow();
  let [anyMissed, seatsMissed] = [false, false];
  let editsMissed = steps.skippedEdits.length > 0;

  const byMember = lazy(() => groupBy(steps.changes, ({ member }) => member));
  const stepsOf = (member: string) => byMember().get(member) ?? [];

  /** Whether this is the role to keep, of those whose removal would make the member leave. */
  function isLastRole({ member, grant }: Change): boolean {
    const made = stepsOf(member).filter((step) => !missedKeys.has(stepKey(step)));
    return leaves(steps.before, member, made) && exitAmong(steps, made)?.grant === grant;
  }

  function noteMissed(step: Step): void {
    anyMissed = true;
    replacements().miss(step);
  }

  function missedChange(change: Change, held: boolean, code: string | undefined): void {
    const { action, member, grant } = change;
    if (action === 'add' && isMembership(model, change)) outsiders.add(member);
    seatsMissed ||= action === 'remove' && seatOf(grant) !== undefined;
    if (held && takesAway(model, change)) keeping.add(member);
    const name = code === 'UnknownMember' ? member : code === 'UnknownResource' && splitGrant(model, grant).resource;
    if (!name || rejected.has(name)) return;
    rejected.add(name);
    renames = renamesNow();
  }

  function whyGrantWaits(change: Change): string | undefined {
    const { member, grant } = change;
    const { role, resource } = splitGrant(model, grant);
    const missing = [member, resource, role].find((name) => uncreated.has(name));
    if (missing) return `${missing} was not defined`;
    if (outsiders.has(member) && resource !== model.root) return `${member} was not given a role on ${model.root}`;
    const stray = seatsMissed ? replacements().unintendedAdmin(change) : undefined;
    if (stray) return `it would make ${stray} an admin, whose seat could not be removed`;
    const wide = editsMissed && !change.expired ? replacements().tooWideRole(grant) : undefined;
    if (wide) return `the role ${wide} still gives more than the policies say`;
    return anyMissed && change.action === 'add' && grantsCanLower(model)
      ? replacements().whyLoweringWaits(change)
      : undefined;
  }

  /** Leaving takes everything, so it waits for whatever any of the member's revokes would wait for. */
  function whyLeavingWaits(member: string): string | undefined {
    if (keeping.has(member)) return 'leaving would take with it a binding that is held';
    // What was to be granted after leaving comes later, and may be bound to wait already.
    for (const step of stepsOf(member))
      if (step.follows && step.action === 'add' && whyGrantWaits(step)) noteMissed(step);
    return anyMissed ? replacements().anyLoss(member) : undefined;
  }

  function whyRevokeWaits(change: Change): string | undefined {
    const binding = { member: change.member, grant: revokedBy(change)! };
    const names = mentionsIn(model, binding).map(({ name }) => name);
    const rename = [...names, containerOf(model, names[1]!) ?? '']
      .flatMap((name) => renames().get(name) ?? [])
      .find(({ protects }) => protects(binding));
    if (rename) return `${rename.from} seems to be another name of ${rename.to}; correct or delete it in the policies`;
    const isExit = change.action === 'remove' && isMembership(model, change) && isLastRole(change);
    if (isExit) return whyLeavingWaits(change.member);
    return anyMissed ? (replacements().whyRevokeWaits(change) ?? whyUnreadWaits(change)) : undefined;
  }

  /** Where the rules of roles were not read, any grant on the same resource may be the replacement. */
  function whyUnreadWaits({ member, grant }: Change): string | undefined {
    if (!steps.before.inventory.unread.includes('roles')) return undefined;
    const isThere = (other: Change) => splitGrant(model, other.grant).resource === splitGrant(model, grant).resource;
    const failed = stepsOf(member).find(
      (step) => step.action === 'add' && missedKeys.has(stepKey(step)) && isThere(step),
    );
    return failed && `${failed.grant} failed, and may be its replacement`;
  }

  return {
    renames: () => [...renames().values()].flat(),
    missed(step, held, code) {
      missedKeys.add(stepKey(step));
      if (isChange(step)) missedChange(step, held, code);
      else if (step.action === 'update') editsMissed = true;
      else uncreated.add(step.kind === 'Team' ? TEAM + step.name : step.name);
      // Each removal is judged as if the others were made, so that their order does not decide which of them wait.
      if (!held || step.action !== 'remove') noteMissed(step);
    },
    reasonFor(step) {
      if (isDefinition(step))
        return anyMissed && mayNarrow(model, step) ? replacements().whyEditWaits(step) : undefined;
      const mayWait = takesAway(model, step) && !step.expired && !isCarried(step);
      return (
        (step.action === 'remove' ? undefined : whyGrantWaits(step)) ?? (mayWait ? whyRevokeWaits(step) : undefined)
      );
    },
  };
}
