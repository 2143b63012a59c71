import { nameOf, seatOf } from '../core/binding';
import { lazy } from '../core/collections';
import { glob } from '../core/pattern';
import { expectationsIn } from '../repository/documents/documents';
import type { System } from '../repository/system';

/** Tells whether a user's binding of a grant could change a plan: it may be ours to change, or a test asks about it. */
export function mattersTo({ scope, desired, documents }: System): (grant: string) => boolean {
  const tested = lazy(() => [...new Set(expectationsIn(documents.tests).map(({ resource }) => resource))].map(glob));
  return (grant) =>
    !desired.external.has(seatOf(grant) ?? '') &&
    (!scope || scope.mayManage('user', grant) || tested().some((matches) => matches(nameOf(grant))));
}
