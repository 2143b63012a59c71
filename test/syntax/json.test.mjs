import fc from 'fast-check';
import { expect, it } from 'vitest';
import { jsonFault } from '../../src/syntax/json-fault';
import { ANN, BOB, OWNERS, policy, repository, ROOT_ADMIN } from '../support/documents.mjs';
import { served } from '../support/http.mjs';

it.each([
  ['{\n"formatVersion": 1,\n"bindings": [\n  {"hunter2": 1},\n]\n}\n', 4, 17],
  ['{\r"a": 1,\r}\r', 2, 7],
  ['{\n"a": hunter2,\n"b": 1\n}', 2, 6],
  ['{\n"a": 1\n"b": 1\n}', 3, 1],
  ['{\n// hunter2\n"b": 1\n}', 2, 1],
  ['{\n"a": "hunter2\n}', 2, 14],
  ['{\n"a": "\\x"\n}', 2, 7],
  ['{\n"a": [1}\n}', 2, 8],
  ['{\n"a": [\n\n', 2, 7],
  ['{}\n{}\n', 2, 1],
])('places the fault of %j at %i:%i, and does not quote it', async (text, line, column) => {
  const result = await repository([OWNERS]).write({ 'live.json': text }).json('plan');
  expect(result.json.diagnostics).toMatchObject([{ code: 'InvalidSnapshot', file: 'live.json', line, column }]);
  expect(result.all).not.toContain('hunter2');
});

it('finds no fault before the end of any JSON', () => {
  const property = fc.property(fc.json({ stringUnit: 'binary' }), (text) => {
    expect(jsonFault(`${text}\n!`)).toEqual({ line: 2, column: 1 });
  });
  fc.assert(property, { seed: 3, numRuns: 500 });
});

const NUMBERS = '[1234567890123456789,1e400,0.10000000000000000001,1.0,-0,7,"a:1.0,"]';
const ROOT = JSON.stringify(ROOT_ADMIN[0]).replace('}', ',"id":9007199254740993}');
const STATE = `{"formatVersion": 1.0, "extra": {"ids": ${NUMBERS}}, "bindings": [${ROOT}]}`;

it.each([
  ['file provider', () => repository([OWNERS]), 'live.json'],
  ['reference server', () => served([OWNERS]), 'live.json'],
])('the %s keeps the numbers in fields that it does not know', async (_, open, name) => {
  const space = (await open()).write({ [name]: STATE });
  for (const members of [[ANN, BOB], [BOB]]) {
    expect((await space.declare(OWNERS, policy('view', members, 'viewer:org')).run('apply --yes')).code).toBe(0);
    expect(space.live()).toHaveLength(members.length + 1);
    expect([space.read(name).includes(NUMBERS), space.read(name).includes(ROOT)]).toEqual([true, true]);
  }
});
