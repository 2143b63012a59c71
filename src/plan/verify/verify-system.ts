import type { View } from '../../access/duties';
import { lazy } from '../../core/collections';
import { namedMembers } from '../../repository/documents/documents';
import { describeDeparture } from '../../repository/people/person';
import { ownership } from '../ownership';
import { withStatements } from './by-hand';
import type { Finding, Inspection } from './finding';
import { deletedAmong, heldByLeaver, heldByLookalikes } from './leavers';
import { testFindings } from './tests';
import { heldByOther } from './unexplained';

function inspect(view: View): Inspection {
  const { scope, documents, desired } = view.system;
  const whyLeftAlone = ownership(view.evaluator.state, scope, desired.external, documents.roles.keys());
  return { ...view, whyLeftAlone, named: lazy(() => namedMembers(documents)) };
}

/** One of `asked` who has been deleted counts as a leaver. */
function heldByLeavers(inspection: Inspection, asked: string[]): Finding[] {
  const { desired } = inspection.system;
  const leavers = new Map([
    ...deletedAmong(inspection.system, asked).map((member) => [member, 'no policy names them'] as const),
    ...[...desired.gone].map(([member, departure]) => [member, describeDeparture(departure)] as const),
  ]);
  return [
    ...[...leavers].flatMap(([member, what]) => heldByLeaver(inspection, member, what)),
    ...heldByLookalikes(inspection).filter(({ member }) => !leavers.has(member)),
  ];
}

export const leaverFindings = (view: View): Finding[] => heldByLeavers(inspect(view), []);

/** All that is amiss in one live system, but for the shared duties. `asked` are members to prove out. */
export function verifySystem(view: View, asked: string[]): Finding[] {
  const [{ state }, inspection] = [view.evaluator, inspect(view)];
  const found = heldByLeavers(inspection, asked);
  const covered = new Set(found.map(({ member }) => member));
  const others = [...state.byMember].flatMap(([member, held]) =>
    covered.has(member) ? [] : heldByOther(inspection, member, held),
  );
  return [...withStatements([...found, ...others], state), ...testFindings(view)];
}
