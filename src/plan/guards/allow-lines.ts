import type { GuardCode } from '../../core/codes';
import { groupBy } from '../../core/collections';
import { warning, type Diagnostic } from '../../core/diagnostic';
import { didYouMean } from '../../core/suggest';
import { quote, shortId, some } from '../../core/text';
import { meaningOf } from '../../repository/meaning';
import type { Landed } from '../../repository/merges';
import type { System } from '../../repository/system';
import { OVERRIDES, type Override } from './overrides';

/** What the commits since a base allow in one system. */
export interface AllowLines {
  lines: { guard: string; commit: string }[];
  overrides: [GuardCode, Override][];
  diagnostics: Diagnostic[];
}

const LINE = /^([\s*>-]*)Rbac-Allow:(.*)$/i;
const FENCE = /^\s*(`{3,}|~{3,})/;

/** The lines of a message that stand outside code fences, where an example would be. */
function proseLines(message: string): string[] {
  let open: string | undefined;
  return message.split(/\r?\n/).filter((line) => {
    const fence = FENCE.exec(line)?.[1];
    if (open === undefined) return (open = fence) === undefined;
    if (fence?.startsWith(open)) open = undefined;
    return false;
  });
}

const noEffect = (commit: string, what: string, hint: string) =>
  warning('UnknownOverride', `commit ${shortId(commit)} ${what}, which has no effect`, undefined, hint);

/** An entry of an `Rbac-Allow` line. One that names no system is for all of them. */
export interface Allowance extends Landed {
  guard: string;
  systems: string[];
}

/** What one commit allows. Each entry is `GUARD`, or `GUARD SYSTEM`. */
export function allowancesIn(landed: Landed, known: string[], diagnostics: Diagnostic[]): Allowance[] {
  const { commit, message } = landed;
  const entries = proseLines(message).flatMap((line) => {
    const [, indent, list] = LINE.exec(line) ?? [];
    if (!indent) return list?.toLowerCase().split(',') ?? [];
    const hint = 'a squash may have indented it; add a commit that has it at the very start of a line';
    diagnostics.push(noEffect(commit, 'has an Rbac-Allow line that is indented or quoted', hint));
    return [];
  });
  return entries.flatMap((entry) => {
    const [guard = '', ...names] = entry.trim().split(/\s+/);
    if (OVERRIDES.has(guard) && names.every((name) => known.includes(name)))
      return { ...landed, guard, systems: names };
    const hint = OVERRIDES.has(guard)
      ? `only a system's name may follow the guard, and ${known.length > 1 ? `they are ${some(known, 15)}` : `this one is ${quote(known[0]!)}`}`
      : (didYouMean(guard, OVERRIDES.keys()) ?? `only ${[...OVERRIDES.keys()].join(', ')} can be allowed`);
    diagnostics.push(noEffect(commit, `allows ${quote(entry.trim())}`, hint));
    return [];
  });
}

/** For each guard the newest line decides. It comes with the policies of its merge, since it covers only those. */
export async function readAllowLines(
  all: Allowance[],
  head: System,
  systemAt: (commit: string) => Promise<System | undefined>,
): Promise<AllowLines> {
  const diagnostics: Diagnostic[] = [];
  const found = all.filter(({ systems }) => systems.length === 0 || systems.includes(head.name));
  const allows: AllowLines = { lines: [], overrides: [], diagnostics };
  for (const [guard, lines] of groupBy(found, (line) => line.guard)) {
    const { commit, merge } = lines[0]!;
    const merged = await systemAt(merge);
    if (merged && meaningOf(merged.model) === meaningOf(head.model)) {
      allows.lines.push({ guard, commit });
      allows.overrides.push([
        OVERRIDES.get(guard)!,
        { by: `"Rbac-Allow: ${guard}" in commit ${shortId(commit)}`, merged },
      ]);
    } else {
      const what = `allows ${quote(guard)} for policies that cannot be compared with these`;
      diagnostics.push(noEffect(commit, what, 'add the line to a new commit'));
    }
  }
  return allows;
}
