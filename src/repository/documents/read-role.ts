import { reach } from '../../core/collections';
import { error, warning } from '../../core/diagnostic';
import type { RoleSpec } from '../../core/snapshot';
import { quote } from '../../core/text';
import schema from '../../generated/schemas/role';
import { roleProblems } from '../../models/permissions';
import { normalRole } from '../../models/roles';
import { child, itemsOf, type Node } from '../../syntax/node';
import type { Role } from './documents';
import { check, readEntry, type SystemReading } from './entries';
import { API_KEYS, readApiRules } from './read-api-rules';

/** The schema takes the rules of Kubernetes too, which no other model has. */
function checkPlainRules({ model, diagnostics }: SystemReading, rules: Node[]): boolean {
  const strays = rules.flatMap((rule) =>
    [...rule.fields!].filter(([key]) => key !== 'resources' && API_KEYS.some((known) => known === key)),
  );
  for (const [key, field] of strays)
    diagnostics.push(
      error('UnknownKey', `the ${model.name} model has no ${quote(key)}`, field.key, 'a rule has "action" here'),
    );
  const bare = strays.length > 0 ? [] : rules.filter((rule) => !child(rule, 'action'));
  for (const rule of bare)
    diagnostics.push(error('MissingKey', 'an entry of "rules" has no "action"', rule, 'add "action:"'));
  return strays.length + bare.length === 0;
}

export function readRole(reading: SystemReading, node: Node, custom: ReadonlySet<string>): Role | undefined {
  if (!check(reading, schema, node)) return undefined;
  const [at, body] = [child(node, 'metadata', 'name')!, child(node, 'spec')!];
  const [name, rules] = [at.value as string, itemsOf(body, 'rules')];
  const inApiForm = reading.model.actions?.kubernetes ? readApiRules(reading, rules) : undefined;
  if (!inApiForm && !checkPlainRules(reading, rules)) return undefined;
  const spec = { ...(body.value as RoleSpec), ...(inApiForm && { rules: inApiForm.rules }) };
  for (const { code, message, hint, path } of roleProblems(reading.model, name, spec, custom)) {
    reading.diagnostics.push(error(code, message, path.length > 0 ? child(body, ...path) : at, hint));
  }
  const words = inApiForm ? [] : rules.flatMap((rule) => [child(rule, 'action'), ...itemsOf(rule, 'resources')]);
  for (const word of [at, ...words]) {
    readEntry(reading, word, (text) => ({ written: text, value: text }));
  }
  for (const propagate of rules.map((rule) => child(rule, 'propagate'))) {
    if (propagate?.value !== true) continue;
    const message = '"propagate" spreads the verb to all nested entities on every resource, whatever "resources" says';
    reading.diagnostics.push(
      warning('PropagateWidens', message, propagate, 'write a rule with resources for each nested entity instead'),
    );
  }
  return {
    name,
    at,
    spec: normalRole(spec),
    actions:
      inApiForm?.actions ??
      rules.map((rule) => ({ ...child(rule, 'action')!, value: child(rule, 'action')!.value as string })),
  };
}

export function checkIncludes(reading: SystemReading, roles: Map<string, Role>): void {
  for (const { name, at, spec } of roles.values()) {
    if (!reach(spec.includes ?? [], (other) => roles.get(other)?.spec.includes).has(name)) continue;
    reading.diagnostics.push(
      error('RoleCycle', `the role ${quote(name)} includes itself`, at, 'delete one of the "includes"'),
    );
  }
}
