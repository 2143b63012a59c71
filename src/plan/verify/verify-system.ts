import type { View } from '../../access/duties';
import { isPerson, isTeam } from '../../core/binding';
import { lazy } from '../../core/collections';
import { namedMembers } from '../../repository/documents/documents';
import { describeDeparture } from '../../repository/people/person';
import { ownership } from '../ownership';
import { withStatements } from './by-hand';
import type { Finding } from './finding';
import { heldByLeaver, heldByLookalikes } from './leavers';
import { testFindings } from './tests';
import { heldByOther } from './unexplained';

/**
 * All that is amiss in one live system, but for the shared duties. `asked` are members to prove out: one who is nobody's
 * account and whom no policy names has been offboarded by deleting them, and counts as a leaver.
 */
export function verifySystem(view: View, asked: string[]): Finding[] {
  const { state } = view.evaluator;
  const { scope, documents, accounts, desired } = view.system;
  const whyLeftAlone = ownership(state, scope, desired.external, documents.roles.keys());
  const inspection = { ...view, whyLeftAlone, named: lazy(() => namedMembers(documents)) };
  const isDeleted = (member: string) =>
    !isTeam(member) && !isPerson(member) && !accounts.holders.has(member) && !inspection.named().has(member);
  const leavers = new Map([
    ...asked.filter(isDeleted).map((member) => [member, 'no policy names them'] as const),
    ...[...desired.gone].map(([member, departure]) => [member, describeDeparture(departure)] as const),
  ]);
  const found = [
    ...[...leavers].flatMap(([member, what]) => heldByLeaver(inspection, member, what)),
    ...heldByLookalikes(inspection).filter(({ member }) => !leavers.has(member)),
  ];
  const covered = new Set(found.map(({ member }) => member));
  const others = [...state.byMember].flatMap(([member, held]) =>
    covered.has(member) ? [] : heldByOther(inspection, member, held),
  );
  return [...withStatements([...found, ...others], state), ...testFindings(view)];
}
