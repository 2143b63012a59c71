import { fail, warning, type Diagnostic } from '../../core/diagnostic';
import { count, quote } from '../../core/text';
import { personOf } from '../../repository/people/accounts';
import type { System } from '../../repository/system';
import { gainsAdmin } from './admins';
import { draft, type Editing, type Proposal } from './draft';
import type { Group } from './groups';
import { chooseGroups } from './likeness';
import { inListOrder } from './listed';
import { checkEffects, refuseMeaning, sidesOf } from './meaning';
import { otherMentions } from './mentions';
import { factsOfNewcomer, type Details } from './newcomer';
import { withIds, type IdLookUp } from './newcomer-ids';
import { warnOfDeparture, writeFacts } from './person-document';
import { inSystems, knownSubject, standsFor, subjectOf, type Subject } from './subject';
import type { Edit } from './text/edit-file';

/** The role that let the model hold their seats is often the very one that is not copied. */
function explainSeat(found: Diagnostic, systems: System[], subject: Subject, model: Subject): Diagnostic {
  if (found.code !== 'SeatWithoutMembership') return found;
  const { root } = (systems.find(({ name }) => name === found.system) ?? systems[0]!).model;
  const hint =
    `a seat needs a role on ${root}, and that of ${model.member} is not copied if it is an admin's or expires. ` +
    `Give ${subject.member} a plain one in a policy first, or use --like with someone who has one`;
  return { ...found, hint };
}

/** A leaver's account belongs to its next holder, and so does whatever names that account. */
function warnOfTakeover({ before, after }: { before: System; after: System }, member: string): Diagnostic[] {
  const account = after.accounts.members.get(member);
  const earlier = account && personOf(before.accounts, account);
  if (!earlier || earlier === member) return [];
  const message = `${account}${inSystems([after])} was the account of ${earlier}, and all that names it now goes to ${member}`;
  return [warning('SharedAccount', message, undefined, 'check that this is meant, and read the plan')];
}

/** Adds someone wherever their model is named, but for routes to admin and what expires. */
export async function planOnboard(
  editing: Editing,
  text: string,
  like: string,
  details: Details,
  lookUp: IdLookUp,
): Promise<Proposal> {
  const { repository, systems } = editing;
  const [subject, model] = [subjectOf(editing, text), knownSubject(editing, like)];
  const { member } = subject;
  if (member === model.member)
    fail('Usage', `${quote(text)} and ${quote(like)} are one member`, undefined, 'give --like someone else');
  const person = await writeFacts(editing, subject, factsOfNewcomer(editing, subject, details));
  const { joining, left } = chooseGroups(editing, subject, model);
  const additions = joining.map(({ document, path }): Edit => ({ action: 'add', document, path, item: member }));
  const explain = (found: Diagnostic) => explainSeat(found, systems, subject, model);
  const drafted = await draft(editing, [...person.edits, ...additions], person.created, explain);
  const { result } = drafted;

  for (const sides of sidesOf(repository, result)) {
    const theirs = standsFor(sides.after, subject);
    checkEffects(sides, (effect) => theirs.has(effect.member));
    if (gainsAdmin(sides, subject)) refuseMeaning(sides.after, `${member} would have an admin's power`);
  }
  const { changes, warnings } = await withIds(drafted, subject, lookUp);
  const named = (kind: Group['kind']) => joining.filter((group) => group.kind === kind).map(({ name }) => name);
  const [policies, teams] = [named('policy'), named('team')];
  const where = [count(policies.length, 'policy', 'policies'), count(teams.length, 'team')].filter(
    (text) => !text.startsWith('0'),
  );
  return {
    changes,
    summary: `${member} is added to ${where.join(' and ') || 'nothing more'}, like ${model.member}.`,
    facts: { member, like: model.member, policies, teams },
    listed: inListOrder([...left, ...otherMentions(repository, systems, model)]),
    diagnostics: [
      ...warnOfDeparture(subject.person, repository.now),
      ...sidesOf(repository, result).flatMap((sides) => warnOfTakeover(sides, member)),
      ...warnings,
    ],
    next: changes.length > 0 ? 'run "rbac plan" and "rbac apply"' : undefined,
  };
}
