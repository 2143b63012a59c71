import type { Binding } from '../../core/binding';
import { append } from '../../core/collections';
import { FORMAT_VERSION, type Snapshot } from '../../core/snapshot';
import { everyoneOf, predefinedIn, type Model } from '../../models/model';
import type { Desired } from '../../repository/compile/desired';
import { inventoryOf, makeState, type State } from './state';

/** What only a backend can say of the words in the policies. */
export type Meanings = Pick<Snapshot, 'roles' | 'implied' | 'labels' | 'apiResources' | 'unread'>;

/** The state that the policies describe, with no live system behind it. Who is in an external team is not known. */
export function stateOfPolicies(
  desired: Desired,
  model: Model,
  { implied = [], ...meanings }: Meanings = {},
  relevant?: (grant: string) => boolean,
): State {
  const byMember = new Map<string, Binding[]>();
  for (const [member, grants] of desired.bindings) {
    for (const grant of grants.keys()) if (!relevant || relevant(grant)) append(byMember, member, { member, grant });
  }
  const everyone = everyoneOf(model);
  const inEveryone = everyone ? [{ grant: `member:${everyone}`, reason: `everyone is in ${everyone}` }] : [];
  return makeState(
    model,
    inventoryOf(
      {
        formatVersion: FORMAT_VERSION,
        ...meanings,
        implied: [...implied, ...inEveryone, ...predefinedIn(model)],
        unlistedTeams: [...desired.external].filter((team) => team !== everyone),
      },
      model,
    ),
    byMember,
  );
}
