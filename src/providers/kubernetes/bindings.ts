import type { Binding } from '../../core/binding';
import { splitGrant } from '../../models/grants';
import { objectLabel, roleNameOf } from '../../models/kubernetes/objects';
import type { Model } from '../../models/model';
import type { BindingObject } from './api';
import { claimOn, namedBy } from './claims';
import { grantOf, isOurs, memberOf } from './mapping';

export interface Ownership {
  instance: string;
  adopt: string[];
}

/** A name as one word of a shell command that someone may paste. */
const word = (name: string) => (/^\w[\w.:-]*$/.test(name) ? name : `'${name.replaceAll("'", `'\\''`)}'`);

function byHand({ metadata: { name, namespace } }: BindingObject): string {
  const target = namespace ? `--namespace ${word(namespace)} rolebinding` : 'clusterrolebinding';
  return `delete the subject with: kubectl edit ${target} ${word(name)}`;
}

/** One binding for each subject of each object. */
export function bindingsOf(objects: BindingObject[], { instance, adopt }: Ownership, model: Model): Binding[] {
  const isNamed = namedBy(adopt);
  return objects.flatMap((object) => {
    const [grant, label, foreign] = [grantOf(object), objectLabel(object.metadata), !isOurs(object, instance)];
    const claim = foreign ? claimOn(object) : undefined;
    const ambiguous = splitGrant(model, grant).role !== roleNameOf(object.roleRef);
    const locked =
      foreign && (claim || !isNamed(object))
        ? `${label} is not labelled for the instance ${instance}`
        : ambiguous
          ? `${label} names a role that a grant cannot`
          : undefined;
    const how = foreign || locked ? byHand(object) : undefined;
    const common = {
      grant,
      locked,
      foreign: foreign || undefined,
      ordinary: claim ? true : undefined,
      object: label,
      how,
    };
    return (object.subjects ?? []).map((subject) => ({ member: memberOf(subject, object), ...common }));
  });
}
