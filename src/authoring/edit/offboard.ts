import { nameOf } from '../../core/binding';
import { groupBy } from '../../core/collections';
import { fail, warning, type Diagnostic } from '../../core/diagnostic';
import { didYouMean } from '../../core/suggest';
import { count, quote } from '../../core/text';
import { parseTime, spellMoment, TIME_HINT } from '../../core/time';
import { checkAdminsOffline } from '../../plan/offline';
import { loadRepository, type Repository } from '../../repository/load';
import { spellDeparture, type Person } from '../../repository/people/person';
import { child } from '../../syntax/node';
import { hasAdmin } from './admins';
import { draft, type Draft, type Editing, type Proposal } from './draft';
import { entriesOf, groupsOf, namingsOf, reachesFurther, type Group, type Naming } from './groups';
import { inListOrder, type Listed } from './listed';
import { checkEffects, refuseMeaning, sidesOf } from './meaning';
import { otherMentions } from './mentions';
import { writeFacts, type Fact } from './person-document';
import { findSecondNames, type AliasLookUp, type SecondNames } from './second-names';
import { identityIn, inSystems, knownSubject, standsFor, type Subject } from './subject';
import type { Edit } from './text/edit-file';

interface Ending {
  time: number;
  text: string;
}

/** The edit, before what all offboardings have in common is added. */
interface Removal extends Pick<Proposal, 'summary' | 'facts' | 'listed' | 'diagnostics'> {
  drafted: Draft;
  /** From when the member has nothing. */
  from: number;
  /** By system: the other name of theirs that it writes down. */
  secondNames?: SecondNames['names'];
}

function endingOf(on: string | undefined, now: number): Ending {
  const moment = on === undefined ? { start: now - (now % 1000), end: now } : parseTime(on);
  if (typeof moment === 'string') return fail('InvalidDate', `--on ${quote(on!)} ${moment}`, undefined, TIME_HINT);
  const text = spellMoment(moment.start);
  return { time: moment.start, text: on === undefined || on.includes(':') ? text : text.slice(0, 10) };
}

/** What only a row of CSV says of a leaver. The next export may lack the row, and `verify` needs their accounts. */
function factsOfRow({ name, email, accounts, expires, document }: Person, left: Ending): Fact[] {
  const logins = [...accounts].map(([system, { login, id, none }]) => ({
    path: ['accounts', system],
    value: none ? false : login === undefined ? undefined : id === undefined ? login : { login, id },
  }));
  const sooner = expires && expires.time < left.time ? spellDeparture({ ...expires, cause: 'expires' }) : undefined;
  return [
    { path: ['name'], value: name },
    { path: ['email'], value: email?.value },
    ...logins,
    { path: ['expires'], value: sooner },
  ].filter(({ path, value }) => value !== undefined && (child(document, 'spec', ...path)?.value ?? null) === null);
}

/** What a leaver's document has to say besides the date. A second name takes the place of their account. */
function factsOf(person: Person, left: Ending, { names }: SecondNames): Fact[] {
  const accounts = [...names].map(([system, member]) => ({ path: ['accounts', system], value: nameOf(member) }));
  const isReplaced = ({ path }: Fact) => accounts.some((account) => account.path.join() === path.join());
  return [...factsOfRow(person, left).filter((fact) => !isReplaced(fact)), ...accounts];
}

async function setLeft(
  editing: Editing,
  subject: Subject,
  person: Person,
  asked: Ending,
  lookUp: AliasLookUp,
): Promise<Removal> {
  const { repository, systems } = editing;
  const second = await findSecondNames(repository.systems, subject.member, lookUp);
  const earlier = person.left && person.left.time <= asked.time ? person.left : undefined;
  const left = earlier ? { time: earlier.time, text: spellDeparture({ ...earlier, cause: 'left' }) } : asked;
  const isWritten = earlier && child(person.document, 'spec', 'left');
  const facts = [...factsOf(person, left, second), ...(isWritten ? [] : [{ path: ['left'], value: left.text }])];
  const { edits, created } = await writeFacts(editing, subject, facts);
  const others = repository.systems.filter((system) => !systems.includes(system));
  const message = `a person leaves every system, so this also ends their access${inSystems(others)}`;
  const hint = 'to end it in one system alone, set their account there to false instead';
  return {
    drafted: await draft(editing, edits, created),
    from: Math.max(left.time, repository.now),
    summary: `All access of ${subject.member} ends as of ${left.text}${earlier ? ', the date that was already set' : ''}.`,
    facts: { left: left.text },
    listed: otherMentions(repository, repository.systems, subject),
    secondNames: second.names,
    diagnostics: [
      ...second.diagnostics,
      ...(others.length > 0 ? [warning('EverySystem', message, undefined, hint)] : []),
    ],
  };
}

function editsWithout(group: Group, namings: Naming[]): Edit[] {
  const { document, kind } = group;
  if (kind === 'policy' && namings.length === entriesOf(group).length) return [{ action: 'delete', document }];
  return [...groupBy(namings, ({ path }) => path.join()).values()].map((inList) => ({
    action: 'drop',
    document,
    path: inList[0]!.path,
    indexes: inList.map(({ index }) => index),
  }));
}

/** A slip in the name must not pass for an offboarding. */
function refuseStranger({ systems }: Editing, groups: Group[], { member }: Subject): never {
  const suggestion = didYouMean(member, new Set(groups.flatMap(entriesOf).map(({ text }) => text)));
  const otherwise = `the files may have them under an earlier login or another address; "rbac verify ${member}" tells of that, or of what they still hold`;
  const hint = suggestion ?? otherwise;
  return fail('UnknownMember', `nothing${inSystems(systems)} names ${member}`, undefined, hint);
}

async function takeOut(editing: Editing, subject: Subject): Promise<Removal> {
  const { repository, systems } = editing;
  const [groups, namingsIn] = [groupsOf(repository), namingsOf(subject, systems)];
  const [edits, listed]: [Edit[], Listed[]] = [[], otherMentions(repository, systems, subject)];
  for (const group of groups) {
    const namings = namingsIn(group).map((naming) => ({
      naming,
      stays: reachesFurther(group, naming.systems, naming.at),
    }));
    const going = namings.flatMap(({ naming, stays }) => (stays ? [] : naming));
    listed.push(...namings.flatMap(({ stays }) => stays ?? []));
    if (going.length > 0) edits.push(...editsWithout(group, going));
  }
  if (edits.length + listed.length === 0) refuseStranger(editing, groups, subject);
  const emptied = edits.filter(({ action }) => action === 'delete').length;
  const also = emptied > 0 ? `, which deletes ${count(emptied, 'policy', 'policies')} with nobody else` : '';
  return {
    drafted: await draft(editing, edits),
    from: repository.now,
    summary: `${subject.member} is taken out of ${count(edits.length, 'list')}${also}.`,
    facts: {},
    listed,
    diagnostics: [],
  };
}

/** Nobody else's bindings change, and from the day the member has none but those that are listed. */
function checkGone({ repository, systems }: Editing, subject: Subject, removal: Removal, then: Repository): void {
  for (const sides of sidesOf(repository, removal.drafted.result)) {
    const theirs = standsFor(sides.before, subject);
    const second = removal.secondNames?.get(sides.before.name);
    // Whoever was in a team may fall back on a lower role.
    checkEffects(
      sides,
      ({ member, gained }) => member === second || (theirs.has(member) && (!gained || theirs.size > 1)),
    );
  }
  if (removal.listed.some(({ reason }) => reason === 'other-systems')) return;
  for (const { before, after } of sidesOf(repository, then)) {
    const [kept] = after.desired.bindings.get(identityIn(after, subject.member) ?? '')?.keys() ?? [];
    if (kept && systems.includes(before)) refuseMeaning(after, `${subject.member} would still hold ${kept}`);
  }
}

function warnOfNoAdmin(repository: Repository, then: Repository): Diagnostic[] {
  const when = then.now > repository.now ? ` from ${spellMoment(then.now)}` : '';
  return sidesOf(repository, then).flatMap(({ before, after }) => {
    const isRefused = checkAdminsOffline(after).refusals.length > 0;
    if (hasAdmin(after) || !(isRefused || hasAdmin(before))) return [];
    const message = `the policies leave ${after.named ? after.name : 'the system'} without an admin${when}`;
    const hint = `grant ${after.model.admin.join(' or ')} to someone else, since apply never removes the last admin`;
    return {
      ...warning('LastAdminProtection', message, undefined, hint),
      system: after.named ? after.name : undefined,
    };
  });
}

/** Sets a person's `left`, or takes any other member out of the policies and teams. */
export async function planOffboard(
  editing: Editing,
  member: string,
  on: string | undefined,
  lookUp: AliasLookUp,
): Promise<Proposal> {
  const { repository } = editing;
  const [subject, ending] = [knownSubject(editing, member), endingOf(on, repository.now)];
  if (!subject.person && ending.time > repository.now) {
    const hint = 'run this on that day, or write a Person who has this account';
    fail('Usage', `${subject.member} is no person, and only a person can leave on a later date`, undefined, hint);
  }
  const removal = await (subject.person
    ? setLeft(editing, subject, subject.person, ending, lookUp)
    : takeOut(editing, subject));
  const { drafted, from, summary, facts, listed, diagnostics } = removal;
  const isLater = from > repository.now;
  const then = isLater
    ? await loadRepository(drafted.tree, repository.config, { now: from, earlier: drafted.result })
    : drafted.result;
  checkGone(editing, subject, removal, then);
  const orphans = warnOfNoAdmin(repository, then);
  const [first, proof] = [isLater ? 'from that time, run' : 'run', `"rbac verify ${subject.member}"`];
  return {
    changes: drafted.changes,
    summary,
    facts: { member: subject.member, ...facts, withoutAdmin: orphans.map(({ system }) => system ?? 'default') },
    listed: inListOrder(listed),
    diagnostics: [...diagnostics, ...drafted.warnings, ...orphans],
    next: `${first} "rbac plan" and "rbac apply", then ${proof}`,
  };
}
