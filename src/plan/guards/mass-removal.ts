import { peopleIn } from '../../access/state/teams';
import { isTeam } from '../../core/binding';
import { memoize } from '../../core/collections';
import { number } from '../../core/text';
import { raises } from '../../models/grants';
import type { Guard } from './guard';

/** So few removals pass whatever their share, or a small organisation could never offboard anyone. */
const ALWAYS_ALLOWED = 5;

export const massRemoval: Guard = ({ before, changes, whyLeftAlone }, limits) => {
  const teamSize = memoize((team: string) => Math.max(1, peopleIn(before, team).length));
  const weight = (member: string) => (isTeam(member) ? teamSize(member) : 1);
  let removed = 0;
  let throughTeams = false;
  for (const { action, member, grant, from } of changes) {
    if (action === 'add' || (from !== undefined && raises(before.model, from, grant))) continue;
    removed += weight(member);
    throughTeams ||= weight(member) > 1;
  }
  if (removed <= ALWAYS_ALLOWED) return undefined;

  const passes = (managed: number) => removed * 100 <= limits.maxRemovalPercent * managed;
  let managed = 0;
  for (const [member, held] of before.byMember) {
    const grants = new Set(held.filter((binding) => !whyLeftAlone(binding)).map(({ grant }) => grant));
    // More bindings only lower the share, so the rest need not be counted.
    if (grants.size > 0 && passes((managed += grants.size * weight(member)))) return undefined;
  }
  const percent = Math.ceil((removed * 1000) / managed) / 10;
  return {
    code: 'MassRemoval',
    message:
      `this removes or lowers ${number(removed)} of ${number(managed)} managed bindings (${percent}%)` +
      `${throughTeams ? ", counting a team's grant once for each member" : ''}; ` +
      `the limit is ${ALWAYS_ALLOWED} bindings or ${limits.maxRemovalPercent}%, whichever is more`,
    hint: 'to keep that access, run "rbac import" or pass --no-prune; if the removal is meant, pass --allow mass-removal',
  };
};
