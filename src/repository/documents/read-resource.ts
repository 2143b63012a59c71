import { warning } from '../../core/diagnostic';
import { quote } from '../../core/text';
import schema from '../../generated/schemas/resource';
import { hasScopes, type Model } from '../../models/model';
import { knownAs, spellResource, unknown } from '../../models/spelling';
import { child, itemsOf, textOf, type Node } from '../../syntax/node';
import type { Resource } from './documents';
import { check, prefixed, readEntries, readEntry, unmapEntries, type Speller, type SystemReading } from './entries';

/** Whether a model decides anything by each fact. A fact that it does not use would only give false comfort. */
const USES: Record<string, (model: Model) => unknown> = {
  draft: ({ visibility }) => visibility?.draft,
  deleted: ({ visibility }) => visibility?.deleted,
  contains: ({ visibility }) => visibility?.container,
  gated: hasScopes,
};

export function readResource(reading: SystemReading, node: Node): Resource | undefined {
  const { model } = reading;
  const spec = child(node, 'spec');
  unmapEntries(child(spec, 'contains'));
  if (!check(reading, schema, node)) return undefined;
  const spell: Speller = (text) =>
    text.includes('*')
      ? { code: 'InvalidPattern', message: 'a Resource is about one resource', hint: 'name it' }
      : spellResource(model, text);
  const type = readEntry(reading, child(spec, 'type'), (text) => {
    const known = knownAs(text, model.types.keys());
    return known === undefined
      ? unknown('UnknownType', text, 'a resource type', model.types.keys())
      : { written: known, value: known };
  });
  const at = type && readEntry(reading, child(node, 'metadata', 'name'), prefixed(`${type.value}:`, spell));
  for (const [key, { key: place, node: fact }] of spec!.fields!) {
    if (!fact.value || !USES[key] || USES[key](model)) continue;
    reading.diagnostics.push(
      warning('UnusedFact', `${quote(key)} has no effect in the ${model.name} model`, place, 'delete it'),
    );
  }
  const flag = (key: string) => child(spec, key)?.value === true;
  const owner = readEntry(reading, child(spec, 'owner'), reading.member)?.value;
  const contains = readEntries(reading, itemsOf(spec, 'contains'), spell).map(({ value }) => value);
  return (
    at && {
      name: at.value,
      at,
      id: textOf(spec, 'id'),
      owner,
      contains,
      draft: flag('draft'),
      deleted: flag('deleted'),
      gated: flag('gated'),
    }
  );
}

export const statesOnlyId = ({ id, owner, contains, draft, deleted, gated }: Resource): boolean =>
  id !== undefined && !(owner || contains.length > 0 || draft || deleted || gated);
