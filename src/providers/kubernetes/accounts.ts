import { kindOf, nameOf, type Binding } from '../../core/binding';
import { sortedUnique } from '../../core/collections';
import type { Implied, Snapshot } from '../../core/snapshot';
import { nearest } from '../../core/suggest';
import type { Cluster } from './read';

const ANONYMOUS = 'user:system:anonymous';
const ACCOUNTS = 'team:system:serviceaccounts';

/** The groups into which the API server itself puts people and service accounts. Those of a namespace only if they are `named`. */
export function impliedSeats(named: string[]): Implied[] {
  const seat = (member: string, team: string, more?: Partial<Implied>) => ({
    ...{ member, grant: `member:${team}`, reason: 'a group that the API server assigns' },
    ...more,
  });
  const crowd = 'everyone who can sign in';
  return [
    seat('user:*', 'team:system:authenticated', { except: ANONYMOUS, crowd }),
    seat('service-user:*', 'team:system:authenticated', { crowd }),
    seat(ANONYMOUS, 'team:system:unauthenticated', { crowd: 'everyone who can reach the server' }),
    seat('service-user:*/*', ACCOUNTS, { crowd: 'everyone who can run a pod' }),
    ...named
      .filter((team) => team.startsWith(`${ACCOUNTS}:`))
      .map((team) => seat(`service-user:${team.slice(ACCOUNTS.length + 1)}/*`, team)),
  ];
}

const isAccount = (member: string) => kindOf(member) === 'service-user';

/**
 * The service accounts that are bound or wanted, and do not exist. Binding one before it is made is usual, so it is
 * unknown only where it looks like a slip for one that is about to lose its access.
 */
export function missingAccounts(
  { serviceAccounts, namespaces }: Cluster,
  isPartial: boolean,
  bindings: Binding[],
  wanted: ReadonlyMap<string, unknown>,
): Pick<Snapshot, 'absentMembers' | 'unknownMembers'> {
  if (!serviceAccounts) return {};
  const existing = new Set(
    serviceAccounts.map(({ metadata }) => `service-user:${metadata.namespace}/${metadata.name}`),
  );
  const read = new Set(namespaces.map(({ metadata }) => metadata.name));
  const isMissing = (member: string) =>
    isAccount(member) && !existing.has(member) && (!isPartial || read.has(nameOf(member).split('/')[0]!));
  const bound = new Set(bindings.map(({ member }) => member));
  const departing = bindings
    .filter(({ member, foreign }) => !foreign && existing.has(member) && !wanted.has(member))
    .map(({ member }) => member);
  const missing = sortedUnique([...bound, ...wanted.keys()].filter(isMissing));
  const slips = missing.filter((member) => !bound.has(member) && nearest(member, departing));
  return {
    absentMembers: missing.filter((member) => !slips.includes(member)),
    unknownMembers: slips.length > 0 ? slips : undefined,
  };
}
