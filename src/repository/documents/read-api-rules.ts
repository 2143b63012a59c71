import { error } from '../../core/diagnostic';
import type { Rule } from '../../core/snapshot';
import { nearest } from '../../core/suggest';
import { quote } from '../../core/text';
import { VERBS } from '../../models/kubernetes/questions';
import { toActions, type ApiRule } from '../../models/kubernetes/rules';
import { invisibleIn } from '../../models/spelling';
import { child, itemsOf, type Node } from '../../syntax/node';
import type { Entry } from './documents';
import { readEntry, type SystemReading } from './entries';

/** For each list of a rule: what its words look like, and the hint for one that does not. */
const LISTS: Record<keyof ApiRule, [RegExp, string]> = {
  apiGroups: [/^(\*|[a-z0-9.-]*)$/, 'write the group without its version, "" for the core group, or "*"'],
  resources: [/^(\*|[a-z0-9-]+)(\/[a-z0-9-]+)?$/, 'write its plural in lower case, and its group under "apiGroups"'],
  verbs: [/^(\*|[a-z][\w:.-]*)$/, 'write one verb in each entry, in lower case'],
  resourceNames: [/^\S+$/, 'write one name in each entry'],
  nonResourceURLs: [/^(\*|\/[^*\s]*\*?)$/, 'write a path that starts with a slash, and may end in a star'],
};

export const API_KEYS = Object.keys(LISTS) as (keyof ApiRule)[];

function checkWords(reading: SystemReading, rule: Node, key: keyof ApiRule): void {
  const [shape, hint] = LISTS[key];
  for (const word of itemsOf(rule, key)) {
    readEntry(reading, word, (text) => {
      const meant = key === 'verbs' && !VERBS.includes(text) ? nearest(text, VERBS, 1) : undefined;
      if (shape.test(text) && !meant) return { written: text, value: text };
      const message = `${quote(text)} cannot stand under ${quote(key)}`;
      return (
        invisibleIn(text) ?? { code: 'UnknownPermission', message, hint: meant ? `did you mean "${meant}"?` : hint }
      );
    });
  }
}

function checkKeys({ diagnostics }: SystemReading, rule: Node): void {
  const needed = child(rule, 'nonResourceURLs') ? ['nonResourceURLs', 'verbs'] : ['apiGroups', 'resources', 'verbs'];
  const allowed = child(rule, 'nonResourceURLs') ? needed : [...needed, 'resourceNames'];
  const hint = 'a rule has "apiGroups", "resources" and "verbs", and may have "resourceNames"';
  const strays = [...rule.fields!].filter(([key]) => !allowed.includes(key));
  for (const [key, field] of strays)
    diagnostics.push(error('UnknownKey', `this rule takes no ${quote(key)}`, field.key, hint));
  // To the cluster, no names means every object.
  const empty =
    strays.length > 0
      ? []
      : allowed.filter((key) => (needed.includes(key) || child(rule, key)) && itemsOf(rule, key).length === 0);
  for (const key of empty)
    diagnostics.push(error('InvalidValue', `this rule lists no ${quote(key)}`, child(rule, key) ?? rule, hint));
}

/** The rules of a Role as Kubernetes writes them. `actions` has one for each kind of resource, at the word that names it. */
export function readApiRules(reading: SystemReading, nodes: Node[]): { rules: Rule[]; actions: Entry[] } {
  for (const rule of nodes) {
    checkKeys(reading, rule);
    for (const key of API_KEYS) checkWords(reading, rule, key);
  }
  const actions = nodes.flatMap((rule) =>
    itemsOf(rule, 'resources').flatMap((word) => {
      const { apiGroups } = rule.value as ApiRule;
      const [first] = toActions([{ apiGroups, resources: [word.value as string], verbs: ['get'] }]);
      return first && apiGroups!.length === 1 && apiGroups![0] !== '*' ? { ...word, value: first.action } : [];
    }),
  );
  return { rules: toActions(nodes.map(({ value }) => value as ApiRule)), actions };
}
