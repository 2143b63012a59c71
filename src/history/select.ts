import { mayCover } from '../access/covering';
import { isPerson, isTeam, PERSON, seatOf } from '../core/binding';
import { fail, warning, type Diagnostic } from '../core/diagnostic';
import { isPattern } from '../core/pattern';
import { didYouMean } from '../core/suggest';
import { quote } from '../core/text';
import { splitGrant } from '../models/grants';
import type { Model } from '../models/model';
import { spellTarget } from '../models/permissions';
import { isProblem, spellMemberOrPerson, type Problem, type Spelling } from '../models/spelling';
import { personKey } from '../repository/people/person';
import type { Chronicle } from './chronicle';
import type { Entry } from './ledger';
import type { Tenure } from './tenure';

export interface Filter {
  systems: string[];
  member?: string;
  resource?: string;
}

/** A name as each system spells it. It is an error if none can. */
export function spellings(
  models: Map<string, Model>,
  spell: (model: Model) => Spelling | Problem,
): Map<string, string> {
  const results = [...models].map(([system, model]) => [system, spell(model)] as const);
  const sound = results.flatMap(([system, result]) => (isProblem(result) ? [] : [[system, result.value] as const]));
  const first = results[0]?.[1];
  if (sound.length === 0 && first && isProblem(first)) fail(first.code, first.message, undefined, first.hint);
  return new Map(sound);
}

const accountKey = ({ system, member }: Tenure) => `${system}\n${member}`;

/** A person is also whoever had their account before it was written down as anyone's. A team is its seats and what it passes on. */
function memberTest(entries: Entry[], names: Map<string, string>): (tenure: Tenure) => boolean {
  const isTheirs = ({ system, person }: Tenure) => person !== undefined && personKey(person) === names.get(system);
  const accounts = new Set(entries.flatMap(({ tenure }) => (isTheirs(tenure) ? accountKey(tenure) : [])));
  return (tenure) => {
    const name = names.get(tenure.system);
    if (name === undefined || tenure.member === name) return name !== undefined;
    if (isTeam(name)) return tenure.via === name || seatOf(tenure.grant) === name;
    return isPerson(name) && (tenure.person ? isTheirs(tenure) : accounts.has(accountKey(tenure)));
  };
}

function slip(code: Diagnostic['code'], asked: string, what: string, known: string[]): Diagnostic[] {
  return [
    warning(code, `the policies have never ${what} ${quote(asked)}`, undefined, didYouMean(asked, new Set(known))),
  ];
}

/** The entries that a filter lets through, and a warning for a name that none of them has. */
export function select({ entries: all, models, people }: Chronicle, { systems, member, resource }: Filter) {
  const chosen = new Map([...models].filter(([name]) => systems.includes(name)));
  const tenures = all.map(({ tenure }) => tenure).filter(({ system }) => chosen.has(system));
  let entries = all.filter(({ tenure }) => chosen.has(tenure.system));
  const diagnostics: Diagnostic[] = [];
  if (member !== undefined) {
    if (people.has(PERSON + member.toLowerCase()))
      fail(
        'InvalidMember',
        `${quote(member)} is not of the form kind:identifier`,
        undefined,
        `did you mean "${PERSON}${member.toLowerCase()}"?`,
      );
    const isMeant = memberTest(
      entries,
      spellings(chosen, (model) => spellMemberOrPerson(model, member)),
    );
    entries = entries.filter(({ tenure }) => isMeant(tenure));
    const known = () =>
      tenures.flatMap(({ member, person, via }) => [member, person ? personKey(person) : member, via ?? member]);
    if (entries.length === 0) diagnostics.push(...slip('UnknownMember', member, 'granted anything to', known()));
  }
  if (resource !== undefined) {
    const names = spellings(chosen, (model) => spellTarget(model, resource));
    const covers = ({ system, model, grant, powers }: Tenure) =>
      names.has(system) && mayCover(model, grant, powers, names.get(system)!);
    entries = entries.filter(({ tenure, edit }) => covers(tenure) || (edit && covers(edit.before)));
    diagnostics.push(...resourceSlip(tenures, names, resource));
  }
  return { entries, diagnostics };
}

/** A misspelt resource still shows those who hold it from above, and so would look like an answer. */
function resourceSlip(tenures: Tenure[], names: Map<string, string>, asked: string): Diagnostic[] {
  const named = new Set(tenures.map(({ model, grant }) => splitGrant(model, grant).resource));
  const isNamed = [...names.values()].some((name) => named.has(name) || isPattern(name));
  return isNamed || !didYouMean(asked, named) ? [] : slip('UnknownResource', asked, 'named', [...named]);
}
