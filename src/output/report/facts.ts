import { groupBy } from '../../core/collections';
import { compare, count, some } from '../../core/text';
import type { Review, SystemReview } from '../../review/review';
import type { Row } from '../../review/rows';
import { tallyOf } from '../log/words';
import { REASONS, reasonsIn } from '../plan-words';

/** A row, with the system that it is of. */
export interface Placed extends Row {
  system?: string;
}

export const allRows = ({ systems }: Review): Placed[] =>
  systems.flatMap(({ name, rows }): Placed[] => (name ? rows.map((row) => ({ ...row, system: name })) : rows));

/** With many systems, each person is one member. */
export const whoOf = ({ system, person, member }: Placed): string => (system && person) ?? member;
export const inSystem = (name: string, system: string | undefined): string => (system ? `${name} in ${system}` : name);
export const byPerson = (rows: Placed[]): Placed[] => rows.toSorted((a, b) => compare(whoOf(a), whoOf(b)));

export const FINDINGS = { expired: 'has expired', 'not granted': 'no policy grants it' };

/** With the team that a policy names, where the backend knows only its people. */
export const throughOf = ({ team, through }: Row): string[] => (team ? [team] : through);

export const marksOn = ({ admin, resourceAdmin, wildcard, expires, state, leftAlone, finding, added }: Row): string[] =>
  [
    admin && 'admin',
    resourceAdmin && 'admin of the resource',
    wildcard && 'wildcard',
    expires && `expires ${expires}`,
    state,
    leftAlone && `left alone (${REASONS[leftAlone]})`,
    finding && FINDINGS[finding],
    added && `added ${added}`,
  ].filter((mark) => typeof mark === 'string');

/** The resources that have a name, and someone with access. */
export const heldResources = ({ resources }: SystemReview): SystemReview['resources'] =>
  resources.filter(({ holders, unnamed }) => holders > 0 && !unnamed);

export function headline(review: Review): string {
  const rows = allRows(review);
  const members = (which: (row: Row) => unknown) => new Set(rows.filter(which).map(whoOf)).size;
  const everyone = members(() => true);
  const admins = members(({ admin }) => admin);
  const wildcards = members(({ wildcard }) => wildcard);
  const expiring = members(({ expires }) => expires);
  const ungranted = members(({ finding }) => finding);
  const leavers = new Set(
    review.systems.flatMap((system) => system.leavers.map(({ person, member }) => person ?? member)),
  ).size;
  const nobodys = review.systems.reduce((sum, system) => sum + system.nobodys.length, 0);
  return [
    count(everyone, 'member'),
    count(review.systems.flatMap(heldResources).length, 'resource'),
    count(admins, 'admin'),
    `${count(wildcards, 'member')} with a wildcard`,
    `${count(expiring, 'member')} with expiring access`,
    ungranted > 0 ? `${count(ungranted, 'member')} with access that no policy grants` : [],
    leavers > 0 ? `${count(leavers, 'leaver')} with access` : [],
    nobodys > 0 ? count(nobodys, 'account that belongs to nobody', 'accounts that belong to nobody') : [],
  ]
    .flat()
    .join(', ');
}

const ofSystem = ({ name }: SystemReview, text: string) => (name ? `${name}: ${text}` : text);

function sourcesOf({ systems }: Review): string[] {
  const described = ({ name, model }: SystemReview) => (name ? `${name} (${model} model)` : `the ${model} model`);
  const origin = ({ source, readAt }: SystemReview) => source + (readAt ? `, read at ${readAt}` : '');
  return [...groupBy(systems, origin)].map(
    ([from, alike]) => `${from}, ${alike[0]!.name ? 'for' : 'in'} ${alike.map(described).join(', ')}`,
  );
}

function commitOf({ commit, uncommitted }: Review): string {
  if (commit === undefined) return 'none: the policies are not committed to git';
  return uncommitted.length > 0 ? `${commit}, with uncommitted changes to ${some(uncommitted)}` : commit;
}

function timeOf({ generated, madeOn, asOf, filters }: Review): string {
  if (filters.some((filter) => filter.startsWith('--at')))
    return `made ${madeOn ? `on ${madeOn}` : `at ${generated}`}, as of ${asOf}`;
  return madeOn ? `made on ${madeOn}, from the policies of that day. Only expiry is judged as of ${asOf}` : generated;
}

function leftAloneIn({ systems, isLive }: Review): string[] {
  const found = systems.flatMap((system) => {
    const reasons = reasonsIn(system.leftAlone);
    return reasons ? ofSystem(system, reasons) : [];
  });
  return isLive ? found : ['not known without the live state'];
}

const notReadIn = ({ systems, unread, isLive, changes }: Review): string[] => [
  ...unread.map(({ system, reason }) => `${system} could not be read, and is missing here (${reason})`),
  ...(isLive ? [] : ['the live state, so this is what the policies grant, and not what anyone holds']),
  ...systems.flatMap((system) => system.notes.map((note) => ofSystem(system, note))),
  ...(changes?.diagnostics.map(({ message }) => message) ?? []),
];

/** What makes a review evidence, in the same words for every format. */
export function factsOf(review: Review): [label: string, lines: string[]][] {
  const { filters, changes } = review;
  const orNone = (lines: string[]) => (lines.length > 0 ? lines : ['nothing']);
  const facts: [string, string[]][] = [
    ['Source', orNone(sourcesOf(review))],
    ['Commit', [commitOf(review)]],
    ['Time', [timeOf(review)]],
    ['Filters', [filters.join(' ') || 'none']],
    ['Left alone', orNone(leftAloneIn(review))],
    ['Not read', orNone(notReadIn(review))],
  ];
  return changes ? [...facts, ['Changes', [`in the policies since ${changes.since}: ${tallyOf(changes)}`]]] : facts;
}

export const policiesOf = ({ sources }: Row): string => [...new Set(sources.map(({ policy }) => policy))].join(' ');
