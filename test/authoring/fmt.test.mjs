import { readFileSync } from 'node:fs';
import { applyPatch } from 'diff';
import { expect, it } from 'vitest';
import { workspace } from '../support/cli.mjs';
import { pairs } from '../support/documents.mjs';

const LINES = [
  ['# Café owners, in order of arrival'],
  ['name: owners'],
  ['members: &all'],
  ['  - user: Zoe@example.com   # first', '  - user:Zoe@example.com   # first'],
  ["  - 'User : ann@example.com'", "  - 'user:ann@example.com'"],
  ['  - {service-user: bot}', '  - service-user:bot'],
  [''],
  ['grants: [Admin:Org, viewer: service:*, "Viewer :org"]', 'grants: [admin:org, viewer:service:*, "viewer:org"]'],
  ['---'],
  ['name: spaced'],
  ['members: *all'],
  ['grants:'],
  ['  - viewer : environment : qa # both colons', '  - viewer:environment:qa # both colons'],
  ['---'],
  ['{name: again, members: *all, grants: [operator:org]}'],
];
const [MESSY, CLEAN] = [0, -1].map((side) => LINES.map((pair) => `${pair.at(side)}\n`).join(''));

it.each([
  ['UTF-8', (text) => Buffer.from(text)],
  ['UTF-16 with CRLF', (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['Windows-1252 with CR', (text) => Buffer.from(text.replaceAll('\n', '\r'), 'latin1')],
])('respells %s, keeps all else, changes no binding and is idempotent', async (_, save) => {
  const space = workspace({ 'p.yaml': save(MESSY) });
  const before = pairs((await space.json('compile')).json);
  expect((await space.json('fmt')).json.files).toEqual(['p.yaml']);
  expect(readFileSync(space.path('p.yaml'))).toEqual(save(CLEAN));
  expect(pairs((await space.json('compile')).json)).toEqual(before);
  expect([
    (await space.json('fmt')).json.files,
    (await space.run('lint --strict')).code,
    (await space.run('fmt --check')).code,
  ]).toEqual([[], 0, 0]);
});

it('--check writes nothing, and prints a diff that applies', async () => {
  const space = workspace({ 'p.yaml': MESSY });
  const { code, stdout } = await space.run('fmt --check');
  expect([code, space.read('p.yaml'), applyPatch(MESSY, stdout)]).toEqual([2, MESSY, CLEAN]);
});

it('writes nothing where there is an error, or where respelling would break an anchor', async () => {
  for (const files of [
    { 'q.yaml': '[' },
    { 'q.yaml': 'name: q\nmembers:\n  - user: &who a@example.com\ndescription: *who\ngrants: [viewer:org]\n' },
  ]) {
    const space = workspace({ 'p.yaml': MESSY, ...files });
    expect([(await space.run('fmt')).code, space.read('p.yaml')]).toEqual([1, MESSY]);
  }
});
