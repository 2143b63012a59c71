// Runs the GitHub provider's tests, and checks each REST exchange against GitHub's OpenAPI description.
// The argument is the "generated" folder of @octokit/openapi, which at 400 MB is not a dependency.
import { execSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Ajv from 'ajv';

const folder = process.argv[2];
const newestServer = readdirSync(folder)
  .filter((name) => /^ghes.*deref/.test(name))
  .sort()
  .at(-1);
// Enterprise Cloud's description is github.com's, and custom roles too.
const [hosted, server] = ['ghec.deref.json', newestServer].map((name) =>
  JSON.parse(readFileSync(join(folder, name), 'utf8')),
);

const scratch = mkdtempSync(join(tmpdir(), 'rbac-openapi-'));
execSync('npx vitest run test/providers/github', {
  stdio: 'inherit',
  env: { ...process.env, GITHUB_EXCHANGES: join(scratch, 'log') },
});
const exchanges = [...new Set(readFileSync(join(scratch, 'log'), 'utf8').trim().split('\n'))].map((line) =>
  JSON.parse(line),
);
rmSync(scratch, { recursive: true });

const ajv = new Ajv({ strict: false, validateFormats: false });
const compiled = new Map();
function faultsIn(what, content, value) {
  const schema = content?.['application/json']?.schema;
  if (!schema) return value === undefined || what === 'reply' ? [] : [`${what}: none is described`];
  // OpenAPI allows "nullable" without a type, and ajv does not.
  const typed = (_, node) => (node?.nullable && !node.type ? { ...node, nullable: undefined } : node);
  if (!compiled.has(schema)) compiled.set(schema, ajv.compile(JSON.parse(JSON.stringify(schema), typed)));
  const strays = what === 'request' ? Object.keys(value ?? {}).filter((key) => !schema.properties[key]) : [];
  return [
    ...strays.map((key) => `request: ${key} is not described`),
    ...(compiled.get(schema)(value) ? [] : [`${what}: ${ajv.errorsText(compiled.get(schema).errors)}`]),
  ];
}

/** What GitHub sends and its description leaves out: where an old name redirects, and refusals of what is not set up. */
const UNDESCRIBED = [
  /^200 \/repositories\/\d+$/,
  /^40[14] \/orgs\/[^/]+\/installation$/,
  /^403 .*\/team-sync\//,
  /^400 .*\/external-groups$/,
];

const operations = new Set();
const faults = new Set();
for (const exchange of exchanges) {
  if (UNDESCRIBED.some((known) => known.test(`${exchange.status} ${exchange.path}`))) continue;
  const { paths } = exchange.server ? server : hosted;
  const method = exchange.method.toLowerCase();
  const template = Object.keys(paths).find(
    (path) => paths[path][method] && new RegExp(`^${path.replace(/\{.*?\}/g, '[^/]+')}$`).test(exchange.path),
  );
  const operation = paths[template]?.[method];
  const response = operation?.responses[exchange.status];
  const found = !response
    ? [`${operation ? `the status ${exchange.status}` : 'the route'} is not described`]
    : [
        ...Object.keys(exchange.query)
          .filter((key) => !operation.parameters.some(({ name }) => name === key))
          .map((key) => `the parameter ${key} is not described`),
        ...faultsIn('request', operation.requestBody?.content, exchange.body),
        ...faultsIn('reply', response.content, exchange.reply),
      ];
  operations.add(`${method} ${template}`);
  for (const fault of found) faults.add(`${exchange.method} ${template ?? exchange.path}: ${fault}`);
}
console.log(
  [...faults, `${exchanges.length} distinct exchanges over ${operations.size} operations, ${faults.size} faults`].join(
    '\n',
  ),
);
process.exitCode = faults.size > 0 ? 1 : 0;
