// Finds the PostgreSQL servers that the tests and the benchmark start.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { answerOf, install, programsOf } from './conda.mjs';

/** One from each side of version 16, which changed how roles are granted. */
const WANTED = [14, 17];

const nameOf = (major) => `postgresql-${major}`;
const hasServer = (folder) => ['initdb', 'postgres'].every((name) => existsSync(join(folder, name)));
const folderOf = (major) => [`/usr/lib/postgresql/${major}/bin`, programsOf(nameOf(major))].find(hasServer);

/** The folder of programs for each major version, oldest first. With no wanted version, the machine's own stands in. */
export function findServers() {
  const wanted = WANTED.filter(folderOf).map((major) => [major, folderOf(major)]);
  if (wanted.length > 0) return new Map(wanted);
  const own = answerOf('pg_config', '--bindir');
  if (own && hasServer(own)) return new Map([[Number(/\d+/.exec(answerOf(join(own, 'postgres'), '--version'))), own]]);
  throw new Error(
    'These tests start a PostgreSQL server. Install micromamba, or PostgreSQL 14 or later with pg_config.',
  );
}

/** Runs once before the tests, so that no two of them install at the same time. */
export function setup() {
  for (const major of WANTED.filter((major) => !folderOf(major))) install(nameOf(major), [`postgresql=${major}`]);
}
