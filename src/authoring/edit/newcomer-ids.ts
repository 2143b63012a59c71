import type { Diagnostic } from '../../core/diagnostic';
import type { System } from '../../repository/system';
import { lacksId, recordIds, type AccountId } from './account-ids';
import { inPathOrder, type Draft } from './draft';
import { identityIn, type Subject } from './subject';

/** The stable ID of an account, or why it could not be had. Nothing where the backend has no such IDs. */
export type IdLookUp = (system: System, member: string) => Promise<string | Diagnostic | undefined>;

/** A draft that also records the ID of each account to which it grants something. */
export async function withIds(
  first: Draft,
  subject: Subject,
  lookUp: IdLookUp,
): Promise<Pick<Draft, 'changes' | 'warnings'>> {
  const { tree, result: repository } = first;
  const [found, warnings] = [[] as AccountId[], [...first.warnings]];
  for (const system of repository.systems) {
    const member = identityIn(system, subject.member) ?? '';
    const id =
      system.desired.bindings.has(member) && lacksId(repository, system, member) && (await lookUp(system, member));
    if (typeof id === 'string') found.push({ system, member, id });
    else if (id) warnings.push(system.named ? { ...id, system: system.name } : id);
  }
  const second = await recordIds({ tree, repository, systems: repository.systems }, found);
  const changes = new Map(first.changes.map((change) => [change.path, change]));
  for (const change of second.changes)
    changes.set(change.path, { ...(changes.get(change.path) ?? change), after: change.after });
  return { changes: inPathOrder([...changes.values()]), warnings };
}
