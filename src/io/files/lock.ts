import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { codeOf, fail } from '../../core/diagnostic';
import type { Io } from '../../core/io';
import { temporaryOf, writing } from './atomic';

/** A lock is held for one write. Where its owner cannot be asked, this much age means that the owner is gone. */
const ABANDONED_AFTER = { named: 30_000, unnamed: 3_000 };
const POLL = 25;
const PATIENCE = 45_000;

function contents(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch (cause) {
    if (codeOf(cause) === 'ENOENT') return undefined;
    throw cause;
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (cause) {
    return codeOf(cause) === 'EPERM';
  }
}

function isAbandoned(path: string): boolean {
  const [, pid, host] = /^(\d+) (\S*) /.exec(contents(path) ?? '') ?? [];
  if (pid && host === hostname() && !isRunning(Number(pid))) return true;
  const age = Math.abs(Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Date.now()));
  return age > ABANDONED_AFTER[pid ? 'named' : 'unnamed'];
}

function take(path: string, owner: string): boolean {
  let descriptor: number;
  try {
    descriptor = openSync(path, 'wx');
  } catch (cause) {
    if (codeOf(cause) === 'EEXIST') return false;
    throw cause;
  }
  try {
    writeFileSync(descriptor, owner);
    return true;
  } catch (cause) {
    rmSync(path, { force: true });
    throw cause;
  } finally {
    closeSync(descriptor);
  }
}

/** Breaking is itself under a lock, or two waiters could each remove the lock that the other has just taken. */
function breakIfAbandoned(file: string, owner: string): void {
  const path = `${file}.lock`;
  if (!isAbandoned(path)) return;
  const gate = `${path}.break`;
  if (take(gate, owner)) {
    // Its owner may have died with a file half written.
    if (isAbandoned(path))
      for (const left of [temporaryOf(file, parseInt(contents(path) ?? '')), path]) rmSync(left, { force: true });
    rmSync(gate, { force: true });
  } else if (isAbandoned(gate)) rmSync(gate, { force: true });
}

/** Runs `work` while holding `PATH.lock`. `work` calls `check` just before it commits, in case it was presumed dead. */
export async function withLock<T>(
  path: string,
  name: string,
  sleep: Io['sleep'],
  work: (check: () => void) => T,
): Promise<T> {
  const lock = `${path}.lock`;
  const owner = `${process.pid} ${hostname()} ${randomUUID()}\n`;
  const busy = () =>
    fail('WriteFailed', `another process holds ${name}.lock`, undefined, 'run again when it has finished');
  const deadline = Date.now() + PATIENCE;
  while (!writing(name, () => take(lock, owner))) {
    if (Date.now() > deadline) busy();
    writing(name, () => breakIfAbandoned(path, owner));
    await sleep(POLL);
  }
  try {
    return work(() => contents(lock) === owner || busy());
  } finally {
    if (contents(lock) === owner) rmSync(lock, { force: true });
  }
}
