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

it.each([
  ['p.json', '{"user": "j@example.com"}'],
  ['p.json', '{\n  "User": "j@example.com"\n}'],
  ['p.yaml', '{"user": "j@example.com"}'],
])('keeps the JSON in %s valid, case %#', async (name, member) => {
  const space = workspace({ [name]: `{"name": "p", "members": [${member}], "grants": ["Admin:org"]}` });
  await space.run('fmt');
  expect(JSON.parse(space.read(name))).toEqual({ name: 'p', members: ['user:j@example.com'], grants: ['admin:org'] });
});

const naming = (name, member) => `name: ${name}\nmembers:\n  - ${member}\ngrants: [admin:org]\n`;

it.each([
  ['user:Dana@example.com', 'user:dana@example.com', ['a.yaml']],
  ['user:Dana@example.com', 'user:DANA@example.com', ['a.yaml', 'b.yaml']],
  ['User: Dana@example.com', 'user:dana@example.com', ['a.yaml', 'a.yaml']],
])('warns of %s beside %s, and writes lower case', async (one, other, files) => {
  const space = workspace({ 'a.yaml': naming('a', one), 'b.yaml': naming('b', other) });
  expect((await space.json('lint')).json.diagnostics).toMatchObject(
    files.map((file) => ({ code: 'NonCanonical', file, line: 3 })),
  );
  await space.run('fmt');
  expect(['a', 'b'].map((name) => space.read(`${name}.yaml`))).toEqual(
    ['a', 'b'].map((name) => naming(name, 'user:dana@example.com')),
  );
});

it.each([
  ['user:Dana@example.com', 'user:Dana@example.com'],
  ['service-user:Bot', 'service-user:bot'],
])('leaves %s and %s alone', async (one, other) => {
  const space = workspace({
    'a.yaml': naming('a', one),
    'b.yaml': naming('b', other),
    'c.yaml': naming('c', 'user:c@example.com'),
  });
  expect([(await space.json('lint')).codes, (await space.json('fmt')).json.files]).toEqual([[], []]);
});
