import { nameOf, PERSON } from '../../core/binding';
import { append, memoize } from '../../core/collections';
import type { Repository } from '../../repository/load';
import { hasLeft, type Person } from '../../repository/people/person';
import type { System } from '../../repository/system';
import { toYaml } from '../../syntax/write';
import { plainId } from '../names';
import { draft, type Draft, type Editing, type FileChange } from './draft';
import { freeName, newFile, type Home } from './new-file';
import { homeOfPeople } from './person-document';
import type { Edit } from './text/edit-file';

/** An account, and the stable ID that its backend gives for it. */
export interface AccountId {
  system: System;
  member: string;
  id: string;
}

/** A user whose name can be a person's handle too. */
const LOGIN = /^user:[a-z0-9][a-z0-9._-]*$/i;

/** Keeps a file well within the limit on its size. */
const PEOPLE_IN_A_FILE = 2000;

/**
 * Whether an account's ID is still to be written down. A leaver's login may be a stranger's by now. Where an export
 * says who the people are, an account that is not in it is made nobody's.
 */
export function lacksId({ config, now }: Repository, { name, accounts }: System, member: string): boolean {
  const person = accounts.holders.get(member);
  if (!person) return LOGIN.test(member) && config.people.length === 0;
  return !hasLeft(person, now) && !accounts.former.has(member) && person.accounts.get(name)?.id === undefined;
}

/** The accounts to write, by handle. An account without a person gets one that is named after its login. */
function byHandle({ people }: Repository, found: AccountId[]): Map<string, AccountId[]> {
  const handles = new Map<string, AccountId[]>();
  const statedIn = memoize(
    ({ name }: System) => new Set([...people.values()].map(({ accounts }) => accounts.get(name)?.id)),
  );
  for (const account of found.filter(({ system, id }) => !statedIn(system).has(id))) {
    const { system, member, id } = account;
    const holder = system.accounts.holders.get(member);
    const handle = holder?.id ?? nameOf(member).toLowerCase();
    // A login is never guessed: a namesake is the same person only where they have this ID in another system.
    const namesake = people.get(PERSON + handle);
    const theirs = [...(namesake?.accounts.values() ?? []), ...(handles.get(handle) ?? [])];
    const isFree = !namesake && !handles.has(handle);
    const isSame = !namesake?.accounts.has(system.name) && theirs.some((other) => other.id === id);
    if (holder || isFree || isSame) append(handles, handle, account);
  }
  return handles;
}

function written({ system, member, id }: AccountId, person: Person | undefined) {
  const account = person?.accounts.get(system.name);
  return { login: (!account?.byDefault && account?.login) || nameOf(member), id: plainId(id) };
}

/** A handle that is only a login must not make a template claim someone's account in another system. */
function newPerson({ config }: Repository, name: string, accounts: AccountId[], row: Person | undefined): object {
  const guessing = row ? [] : config.systems.filter(({ account }) => account && !account.template.includes('{email}'));
  const entries = [
    ...guessing.map((system) => [system.name, false] as const),
    ...accounts.map((account) => [account.system.name, written(account, row)] as const),
  ];
  return { kind: 'Person', metadata: { name }, spec: { accounts: Object.fromEntries<unknown>(entries) } };
}

/** One person gets a file of their own, as they do in JSON, which has one document to a file. */
function filesFor(editing: Editing, home: Home, documents: Map<string, object>): FileChange[] {
  const taken = new Set<string>();
  function nameLike(stem: string): string {
    const name = freeName(editing, [home], stem, taken);
    taken.add(name);
    return name;
  }
  if (documents.size === 1 || home.ending === '.json')
    return [...documents].map(([name, document]) => newFile(home, nameLike(`account-${name}`), document));
  const [texts, files] = [[...documents.values()].map(toYaml), [] as FileChange[]];
  while (texts.length > 0) {
    const after = Buffer.from(texts.splice(0, PEOPLE_IN_A_FILE).join('---\n'));
    files.push({ ...newFile(home, nameLike('accounts'), {}), after });
  }
  return files;
}

/** Writes each ID beside its login, in the holder's `Person` document or in a new one. New ones go in `folder`, if that is read. */
export async function recordIds(editing: Editing, found: AccountId[], folder?: string): Promise<Draft> {
  const { repository } = editing;
  const [edits, documents] = [[] as Edit[], new Map<string, object>()];
  const lacking = found.filter(({ system, member }) => lacksId(repository, system, member));
  for (const [id, accounts] of byHandle(repository, lacking)) {
    const person = repository.people.get(PERSON + id);
    const document = person?.document;
    if (!document) documents.set(id, newPerson(repository, id, accounts, person));
    for (const account of document ? accounts : []) {
      const path = ['spec', 'accounts', account.system.name];
      edits.push({ action: 'set', document: document!, path, value: written(account, person) });
    }
  }
  const created = documents.size > 0 ? filesFor(editing, await homeOfPeople(editing, folder), documents) : [];
  return draft(editing, edits, created);
}
