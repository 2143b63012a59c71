import { spawnSync } from 'node:child_process';
import {
  chmodSync,
  existsSync,
  lstatSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
} from 'node:fs';
import { hostname } from 'node:os';
import { expect, it } from 'vitest';
import { stateFile } from '../../src/io/files/state-file';
import { formatJson } from '../../src/syntax/json';
import { ANN, bind, OWNERS, policy, repository, ROOT_USER } from '../support/documents.mjs';

const pending = (...rest) => repository([OWNERS, policy('view', ANN, 'viewer:org')], ...rest);

it.each([
  ['missing', null, 'PathNotFound'],
  ['empty', '', 'InvalidSnapshot'],
  ['cut short', '{"formatVersion": 1, "bindings": [{"member":', 'InvalidSnapshot'],
  ['without bindings', { formatVersion: 1 }, 'InvalidSnapshot'],
  ['with half a binding', { formatVersion: 1, bindings: [{ member: ANN }] }, 'InvalidSnapshot'],
  ['from a later version', { formatVersion: 2, bindings: [] }, 'UnsupportedVersion'],
])('never takes a state file that is %s for an empty one', async (_, content, code) => {
  const result = await pending().write({ 'live.json': content }).json('apply --yes');
  expect([result.code, result.codes]).toEqual([1, [code]]);
});

it('keeps unknown fields, the mode and a link, and leaves nothing behind', async () => {
  const space = pending([bind(ROOT_USER, 'admin:org', { since: 2020 })], { facts: { note: 'mine' } });
  renameSync(space.path('live.json'), space.path('real.json'));
  symlinkSync('real.json', space.path('live.json'));
  chmodSync(space.path('real.json'), 0o640);
  expect((await space.run('apply --yes')).code).toBe(0);
  expect(JSON.parse(space.read('real.json'))).toMatchObject({
    note: 'mine',
    bindings: [{ since: 2020 }, { member: ANN }],
  });
  expect([lstatSync(space.path('live.json')).isSymbolicLink(), statSync(space.path('real.json')).mode & 0o777]).toEqual(
    [true, 0o640],
  );
  expect(readdirSync(space.dir).sort()).toEqual(['live.json', 'policies', 'rbac.yaml', 'real.json']);
});

it('writes the same bytes whether it extends the last write or starts afresh', async () => {
  const space = repository([]);
  const file = stateFile(space.path('live.json'), 'live.json');
  const more = (member) => (old) => ({ ...old, bindings: [...old.bindings, ...bind(member, 'viewer:org')] });
  const edits = [
    more(ANN),
    more('user:\u202e'),
    (old) => old,
    (old) => ({ ...more('team:a')(old), teams: ['team:a'] }),
    (old) => ({ ...old, bindings: old.bindings.slice(1) }),
    (old) => ({ ...old, bindings: [] }),
    more(ANN),
  ];
  for (const edit of edits) {
    await file.update(({ snapshot }, save) => save(edit(snapshot)));
    const { bindings, ...facts } = file.read().snapshot;
    expect(space.read('live.json')).toBe(formatJson({ ...facts, bindings }));
  }
});

it('takes over the lock of a dead process', async () => {
  const { pid } = spawnSync(process.execPath, ['-e', '']);
  const space = pending().write({ 'live.json.lock': `${pid} ${hostname()} x\n` });
  expect((await space.run('apply --yes')).code).toBe(0);
  expect(existsSync(space.path('live.json.lock'))).toBe(false);
});

it.each(['', '1 another-host x\n'])('takes over an old lock that reads %j', async (content) => {
  const space = pending().write({ 'live.json.lock': content });
  utimesSync(space.path('live.json.lock'), 0, 0);
  expect((await space.run('apply --yes')).code).toBe(0);
});

it('waits for a lock whose owner lives', async () => {
  const space = pending().write({ 'live.json.lock': `${process.pid} ${hostname()} x\n` });
  const sizes = [];
  async function sleep() {
    if (sizes.push(space.live().length) === 3) rmSync(space.path('live.json.lock'));
  }
  expect((await space.run('apply --yes', { sleep })).code).toBe(0);
  expect([...sizes, space.live().length]).toEqual([1, 1, 1, 2]);
});
