import { error } from '../../core/diagnostic';
import { isPattern } from '../../core/pattern';
import schema from '../../generated/schemas/access-test';
import { foldMember } from '../../models/grants';
import { spellPermission, spellTarget, type Vocabulary } from '../../models/permissions';
import { invisibleIn, knownAs, unknown } from '../../models/spelling';
import { child, itemsOf, type Node } from '../../syntax/node';
import type { AccessTest, Expectation } from './documents';
import { check, readEntries, readEntry, unmapEntries, type Reading, type Speller } from './entries';

/** A member, or a pattern of members of one kind or of all. */
const memberOrPattern =
  ({ model, member }: Reading): Speller =>
  (text) => {
    if (!isPattern(text)) return member(text);
    if (text === '*') return { written: text, value: text };
    const [word = '', ...rest] = text.split(':');
    const kind = knownAs(word.trim(), model.memberKinds.keys());
    if (kind === undefined) return unknown('UnknownMemberKind', word, 'a kind of member', model.memberKinds.keys());
    const written = `${kind}:${rest.join(':').trim()}`;
    return invisibleIn(text) ?? { written, value: foldMember(model, written) };
  };

function readExpectation(reading: Reading, node: Node, vocabulary: Vocabulary): Expectation | undefined {
  const { model } = reading;
  const [member, only, can, cannot, target] = ['member', 'only', 'can', 'cannot', 'resource'].map((key) =>
    child(node, key),
  );
  if (!member === !only || !can === !cannot || (only && cannot)) {
    const hint = 'give "member" with "can" or "cannot", or "only" with "can"';
    return void reading.diagnostics.push(error('InvalidValue', 'this expectation does not say one thing', node, hint));
  }
  const members = readEntries(reading, member ? [member] : itemsOf(only), memberOrPattern(reading));
  const permission = readEntry(reading, can ?? cannot, (text) => spellPermission(model, text, vocabulary));
  const resource = target ? readEntry(reading, target, (text) => spellTarget(model, text))?.value : model.root;
  if (!permission || resource === undefined) return undefined;
  return { at: node, form: only ? 'only' : can ? 'can' : 'cannot', members, permission, resource };
}

export function readTest(reading: Reading, node: Node, vocabulary: Vocabulary): AccessTest | undefined {
  const items = itemsOf(node, 'spec', 'expect');
  for (const item of items) unmapEntries(child(item, 'only'));
  if (!check(reading, schema, node)) return undefined;
  const at = child(node, 'metadata', 'name')!;
  return {
    name: at.value as string,
    at,
    expect: items.flatMap((item) => readExpectation(reading, item, vocabulary) ?? []),
  };
}
