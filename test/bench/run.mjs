// npm run bench [-- NAME…] prints the table of docs/performance.md.
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { github } from './github.mjs';
import { history } from './history.mjs';
import { limits } from './limits.mjs';
import { postgres } from './postgres.mjs';
import { http, shapes } from './shapes.mjs';
import { systems } from './systems.mjs';
import { lint, million, plan } from './typical.mjs';

const SUITES = { lint, plan, systems, million, shapes, http, limits, postgres, github, history };

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SUITES);
const unknown = wanted.find((name) => !Object.hasOwn(SUITES, name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". There are: ${Object.keys(SUITES).join(', ')}.`);
  process.exit(1);
}

const folder = mkdtempSync(join(tmpdir(), 'rbac-bench-'));
try {
  console.log(`Node ${process.versions.node}, ${cpus().length} × ${cpus()[0].model}\n`);
  console.log('| Work | Measured | Against | Result | Target, at most |\n|---|---|---|---|---|');
  for (const name of wanted) {
    for (const { work, measured, against = '', result, target, met } of await SUITES[name]((path) =>
      join(folder, path),
    )) {
      console.log(`| ${work} | ${measured} | ${against} | ${result} | ${target}${met ? '' : ' (missed)'} |`);
    }
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
