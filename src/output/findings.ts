import { groupBy } from '../core/collections';
import { messageWithHint, type Diagnostic } from '../core/diagnostic';
import { count, number, printable, some } from '../core/text';
import type { Finding } from '../plan/verify/finding';
import type { Leaver } from '../plan/verify/people';
import { inSystem } from './diagnostics';
import { markdownName, markdownTable } from './escape';
import { text } from './markdown/words';
import { blocks, type Paint } from './paint';

/** What `verify` found. */
export interface Proof {
  readAt: string;
  commit?: string;
  /** The systems that were read, and those that could not be. */
  systems: string[];
  unread: string[];
  /** Those of the read ones in which a leaver could hold something that was not seen. */
  partlyRead: string[];
  /** Those that the configuration limits to some of their resources. */
  scoped: string[];
  /** The people who have left, and whom the result is about. */
  leavers: Leaver[];
  findings: Finding[];
  diagnostics: Diagnostic[];
}

/** Who is proved out, and of where. Those with the same known accounts share a line. */
function provenLines({ systems, partlyRead, scoped, leavers, findings }: Proof): string[] {
  const held = new Set(findings.filter(({ code }) => code === 'LeaverHasAccess').map(({ person }) => person));
  const out = leavers.filter(({ person }) => !held.has(person));
  return [...groupBy(out, ({ unknownIn }) => unknownIn.join()).values()].map((alike) => {
    const [{ unknownIn }, many] = [alike[0]!, alike.length > 1];
    const who = alike.length > 3 ? `${number(alike.length)} leavers` : some(alike.map(({ person }) => person));
    const known = systems.filter((name) => !unknownIn.includes(name));
    const looked = known
      .filter((name) => !partlyRead.includes(name))
      .map((name) => (scoped.includes(name) ? `the managed part of ${name}` : name));
    const unproved = known.filter((name) => partlyRead.includes(name));
    const facts = [
      looked.length > 0 &&
        `${many ? 'hold' : 'holds'} nothing in ${looked.length > 5 ? count(looked.length, 'system') : some(looked)}`,
      unproved.length > 0 && `${many ? 'are' : 'is'} not proved out of ${some(unproved)}`,
      unknownIn.length > 0 && `${many ? 'have' : 'has'} no known account in ${some(unknownIn)}`,
    ];
    return `${who} ${facts.filter(Boolean).join(', and ')}.`;
  });
}

function verdictOf(proof: Proof): string[] {
  const { systems, unread, partlyRead, findings } = proof;
  const gaps = [
    unread.length > 0 && `${some(unread)} could not be read`,
    partlyRead.length > 0 && `only a part of ${some(partlyRead)} could be read`,
  ].filter(Boolean);
  const limits = proof.scoped.length > 0 ? ` Only the managed part of ${some(proof.scoped)} was read.` : '';
  const verdict = `${findings.length > 0 ? count(findings.length, 'finding') : 'No findings'} in ${count(systems.length, 'system')}.${limits}`;
  return [
    ...(systems.length > 0 ? provenLines(proof) : []),
    gaps.length > 0 ? `Not verified: ${gaps.join(', and ')}. ${verdict}` : verdict,
  ];
}

/** Findings that differ only in their grant share a line. */
const alike = (findings: Finding[]): Finding[][] => [
  ...groupBy(findings, ({ grant, ...rest }) => JSON.stringify(rest)).values(),
];

const objectOf = ({ object, message }: Finding) =>
  object === undefined || message.includes(object) ? '' : `, in ${object}`;

function findingLines(group: Finding[], paint: Paint): string[] {
  const first = group[0]!;
  const { code, system, member, grant, message, how } = first;
  const grants = group.map((finding) => finding.grant).join(', ');
  const what = grant
    ? `${member} holds ${grants} (${message}${objectOf(first)})`
    : code === 'UnknownAccount'
      ? `${member} ${message}`
      : message;
  return [
    `  ${paint.red(code)} in ${paint.cyan(system)}: ${printable(what)}`,
    paint.dim(`    to end it: ${printable(how)}`),
  ];
}

export function proofText(proof: Proof, paint: Paint): string {
  const people = [...groupBy(proof.findings, ({ person, member }) => person ?? member)].map(([who, theirs]) => [
    paint.bold(printable(who)),
    ...alike(theirs).flatMap((group) => findingLines(group, paint)),
  ]);
  const colour = proof.findings.length + proof.unread.length + proof.partlyRead.length > 0 ? paint.red : paint.green;
  const lines = verdictOf(proof).map(printable);
  return blocks(people.flat(), [...lines.slice(0, -1), colour.bold(lines.at(-1))]);
}

const hasGaps = ({ leavers, diagnostics }: Proof) =>
  diagnostics.length > 0 || leavers.some(({ unknownIn }) => unknownIn.length > 0);

function outcomeOf(proof: Proof): string {
  if (proof.unread.length > 0) return 'not verified';
  if (proof.findings.length > 0) return 'failed';
  if (proof.partlyRead.length > 0) return 'not verified';
  return hasGaps(proof) ? 'passed, with gaps' : 'passed';
}

export function proofMarkdown(proof: Proof): string {
  const { readAt, commit, findings, diagnostics } = proof;
  const rows = alike(findings).map((group) => {
    const { code, system, person, member, object, message, how } = group[0]!;
    const grants = group.flatMap(({ grant }) => (grant ? markdownName(grant) : [])).join(', ');
    return [
      code,
      system,
      person ? markdownName(person) : '',
      markdownName(member),
      grants,
      ...[object ?? '', message, how].map(text),
    ];
  });
  return blocks(
    [`### rbac verify: ${outcomeOf(proof)}`],
    [`**${text(verdictOf(proof).join(' '))}**`],
    [`Read at ${readAt}${commit ? `, against commit ${commit}` : ''}.`],
    rows.length > 0 &&
      markdownTable(['Finding', 'System', 'Person', 'Member', 'Grant', 'Object', 'Why', 'To end it'], rows),
    diagnostics.map((found) => `- **${found.code}**${inSystem(found)}: ${text(messageWithHint(found))}`),
  );
}
