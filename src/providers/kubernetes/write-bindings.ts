import type { Change } from '../../core/binding';
import { append, groupBy } from '../../core/collections';
import { Failure } from '../../core/diagnostic';
import { compare } from '../../core/text';
import type { Client } from '../../io/http/client';
import { splitGrant } from '../../models/grants';
import { newObject, objectLabel, roleRefOf } from '../../models/kubernetes/objects';
import type { Model } from '../../models/model';
import type { WriteResult } from '../provider';
import { RBAC_GROUP, type BindingObject } from './api';
import { grantOf, isOurs, labelsFor, memberOf, subjectOf } from './mapping';
import { save, type Saved } from './requests';

/** One object as it is to be, and the changes that need it so. */
interface Edit {
  next: BindingObject;
  changes: Change[];
}

const labelOf = ({ metadata }: BindingObject) => objectLabel(metadata);
const membersOf = (object: BindingObject) => new Set(object.subjects?.map((subject) => memberOf(subject, object)));
const allFail = (changes: Change[], reason: string): WriteResult => ({
  status: 'rejected',
  reason,
  faults: new Map(changes.map((change) => [change, reason])),
});

function failureOf({ next, changes }: Edit, saved: Exclude<Saved, { status: 'done' }>): WriteResult {
  if (saved.status !== 'rejected') return saved;
  const { reason, subjects } = saved;
  if (subjects === 'some') return { status: 'rejected', reason };
  const invalid = subjects === 'all' ? undefined : membersOf({ ...next, subjects });
  const blamed = changes.filter(({ member }) => invalid?.has(member));
  return allFail(blamed.length > 0 ? blamed : changes, reason);
}

/** Makes changes on the objects as they were read, and keeps each as its write leaves it. */
export function bindingWriter(client: Client, read: BindingObject[], instance: string, model: Model) {
  const objects = new Map(read.map((object) => [labelOf(object), object]));
  const ours = groupBy(
    read.filter((object) => isOurs(object, instance)).sort((a, b) => compare(labelOf(a), labelOf(b))),
    grantOf,
  );

  /** The object that a grant's new subjects go in. One that is being deleted would take them with it. */
  function homeOf(grant: string): BindingObject {
    const usable = (ours.get(grant) ?? [])
      .flatMap((object) => objects.get(labelOf(object)) ?? [])
      .find((object) => grantOf(object) === grant && !object.metadata.deletionTimestamp);
    if (usable) return usable;
    const { role, name: namespace } = splitGrant(model, grant);
    const roleRef = { apiGroup: RBAC_GROUP, ...roleRefOf(role) };
    const place = newObject(instance, roleRef, namespace, (label) => objects.has(label));
    const fresh = { metadata: { ...place, labels: labelsFor(instance) }, roleRef };
    append(ours, grant, fresh);
    return fresh;
  }

  function addition(home: BindingObject, changes: Change[]): Edit[] {
    const present = membersOf(home);
    const absent = changes.filter(({ member }) => !present.has(member));
    const subjects = [...(home.subjects ?? []), ...absent.map(({ member }) => subjectOf(member))];
    return absent.length > 0 ? [{ next: { ...home, subjects }, changes: absent }] : [];
  }

  /** Only the objects that the plan names lose a subject. */
  function departures(changes: Change[]): Edit[] {
    const pairs = changes.flatMap((change) => (change.outOf ?? []).map((label) => ({ label, change })));
    return [...groupBy(pairs, ({ label }) => label)].flatMap(([label, theirs]) => {
      const old = objects.get(label);
      const leaving = new Set(theirs.map(({ change }) => change.member));
      const subjects = old?.subjects?.filter((subject) => !leaving.has(memberOf(subject, old)));
      if (!old || subjects?.length === old.subjects?.length) return [];
      return { next: { ...old, subjects }, changes: theirs.map(({ change }) => change) };
    });
  }

  /** Once an object is written, a failure no longer means that nothing changed, and a read has to tell what did. */
  async function make(edits: Edit[]): Promise<WriteResult> {
    for (const [index, edit] of edits.entries()) {
      const saved = await save(client, edit.next).catch((cause: unknown): Saved => {
        if (index === 0 || !(cause instanceof Failure)) throw cause;
        return { status: 'unknown', reason: cause.message };
      });
      if (saved.status !== 'done') {
        const reason = 'reason' in saved ? saved.reason : 'something else changed its object';
        return index === 0 ? failureOf(edit, saved) : { status: 'unknown', reason };
      }
      if (saved.object) objects.set(labelOf(edit.next), saved.object);
      else objects.delete(labelOf(edit.next));
    }
    return { status: 'done' };
  }

  return {
    current: (): BindingObject[] => [...objects.values()],
    /** Additions, or removals, of one grant. A subject is in our own object before it leaves an adopted one. */
    write(changes: Change[]): Promise<WriteResult> {
      const { action, grant } = changes[0]!;
      if (action === 'remove') return make(departures(changes));
      return make([...addition(homeOf(grant), changes), ...departures(changes)]);
    },
  };
}
