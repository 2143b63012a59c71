import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { existsSync } from 'node:fs';
import type { Io } from '../core/io';
import { FORMAT_VERSION } from '../core/snapshot';
import schema from '../generated/schemas/token-store';
import { writeAtomically } from '../io/files/atomic';
import { withLock } from '../io/files/lock';
import { readNamedFile } from '../io/files/read-file';
import { checkJson, formatJson, parseJson, type JsonFormat } from '../syntax/json';

export interface TokenRecord {
  id: string;
  member: string;
  issued: string;
  sha256: string;
}

const FORMAT: JsonFormat = {
  code: 'InvalidSnapshot',
  what: 'a token file',
  hint: 'restore it, or delete it and issue the tokens again',
  schema,
};

/** A token is 256 random bits, so a plain digest is as hard to reverse as a slow one. */
const digest = (token: string) => createHash('sha256').update(token).digest();

export function newToken(member: string, now: Date): { token: string; record: TokenRecord } {
  const token = `rbac_${randomBytes(32).toString('base64url')}`;
  return {
    token,
    record: {
      id: randomBytes(6).toString('hex'),
      member,
      issued: now.toISOString(),
      sha256: digest(token).toString('hex'),
    },
  };
}

/** The hashes of tokens, beside the state file. It is read on each request, so a revoke holds at once. */
export function tokenFile(statePath: string, stateName: string, sleep: Io['sleep']) {
  const [path, name] = [`${statePath}.tokens`, `${stateName}.tokens`];
  function list(): TokenRecord[] {
    if (!existsSync(path)) return [];
    return checkJson<{ tokens: TokenRecord[] }>(
      parseJson(readNamedFile(path, name).toString('utf8'), name, FORMAT),
      name,
      FORMAT,
    ).tokens;
  }
  return {
    list,
    find(token: string): TokenRecord | undefined {
      const given = digest(token);
      return list().find(({ sha256 }) => timingSafeEqual(Buffer.from(sha256, 'hex'), given));
    },
    update: (edit: (tokens: TokenRecord[]) => TokenRecord[]) =>
      withLock(path, name, sleep, (check) => {
        writeAtomically(path, name, formatJson({ formatVersion: FORMAT_VERSION, tokens: edit(list()) }), {
          mode: 0o600,
          check,
        });
      }),
  };
}

export type TokenFile = ReturnType<typeof tokenFile>;
