// What a program can see of rbac. The same observers record a release and check today's build against that record.
import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onBranch } from './git.mjs';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const require = createRequire(join(ROOT, 'package.json'));

export const RELEASED = join(ROOT, 'fixtures/released');

export const releases = () =>
  readdirSync(RELEASED, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => name);

export const recorded = (release, name) => JSON.parse(readFileSync(join(RELEASED, release, `${name}.json`), 'utf8'));

/** Fills a workspace with the files that a release stored. */
export function restore(space, release) {
  cpSync(join(RELEASED, release, 'stored'), space.dir, { recursive: true });
  return space;
}

/** Each field of a JSON value as `path: type`. The items of a list share the path `list[]`. */
export function fieldsOf(value) {
  const fields = new Set();
  function visit(item, path) {
    const type = Array.isArray(item) ? 'array' : item === null ? 'null' : typeof item;
    if (path && item !== undefined) fields.add(`${path}: ${type}`);
    if (type === 'array') for (const inner of item) visit(inner, `${path}[]`);
    if (type === 'object') for (const [key, inner] of Object.entries(item)) visit(inner, path ? `${path}.${key}` : key);
  }
  visit(value, '');
  return [...fields].sort();
}

/** What a command's help offers: `--yes`, `--out VALUE`, and `--format=json` for each choice. */
export function flagsOf(help) {
  const entries = help.replace(/\n {4,}/g, ' ').matchAll(/^ {2}(-[\w-]+(?:, -[\w-]+)*)( [<[]\S+)?(.*)$/gm);
  const flags = [...entries].flatMap(([, names, value, description]) => {
    const choices = /choices: ((?:"[^"]+"(?:, )?)+)/.exec(description)?.[1].match(/[^", ]+/g) ?? [];
    return names
      .split(', ')
      .flatMap((name) => [value ? `${name} VALUE` : name, ...choices.map((choice) => `${name}=${choice}`)]);
  });
  return [...new Set(flags)].sort();
}

/**
 * Runs a scenario in a workspace that holds the stored files, or none if the scenario is `empty`. With `git` they are
 * committed to main first. Its `files` are then written over them.
 */
export async function observeRun(space, release, { run, empty, git, files = {} }) {
  if (!empty) restore(space, release);
  if (git) onBranch(space);
  const { now } = recorded(release, 'contents');
  const { code, stdout } = await space.write(files).run(`${run} --now ${now}`);
  const printsJson = run.includes('--format json') || run === 'snapshot';
  return { exit: code, fields: printsJson ? fieldsOf(JSON.parse(stdout)) : [] };
}

/** Sends a request with the token of the member `as`. A `revision` of true stands for the server's current one. */
export async function observeRequest(call, tokens, { as, route, body }) {
  const token = tokens[as] ?? as;
  const revision = body?.revision === true ? (await call(token, 'GET', '/v1/snapshot')).body.revision : body?.revision;
  const reply = await call(token, ...route.split(' '), revision === undefined ? body : { ...body, revision });
  return { status: reply.status, fields: fieldsOf(reply.body) };
}

/** The throwaway tokens of a release, by member. */
export const testTokens = (release) => recorded(release, 'test-tokens').tokens;

/** What `require` and `import` give of the built package, found by its name. */
export function observeExports() {
  const list = 'console.log(JSON.stringify(Object.keys(await import("rbac-gitops"))))';
  const imported = JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', list], { cwd: ROOT }));
  return Object.entries(require('rbac-gitops'))
    .flatMap(([name, value]) => [
      `require ${name}: ${typeof value}`,
      ...(imported.includes(name) ? [`import ${name}`] : []),
    ])
    .sort();
}

/** The fields of what each function of the library returns or throws, for the stored files in `dir`. */
export async function observeLibrary(dir, release) {
  const { compile, evaluate, Failure, load, plan } = require('rbac-gitops');
  const { now, question } = recorded(release, 'contents');
  const policies = await load(dir, { config: 'rbac.yaml', now: new Date(now) });
  const live = JSON.parse(readFileSync(join(dir, 'snapshot.json'), 'utf8'));
  const thrown = await load(join(dir, 'missing')).catch((cause) => cause);
  return fieldsOf({
    load: policies,
    compile: compile(policies),
    plan: plan(policies, live),
    planOfExpired: plan(policies, live, { prune: true, only: 'expired', allow: ['mass-removal'] }),
    evaluate: evaluate(policies)(question),
    evaluateLive: evaluate(policies, live)(question),
    Failure: thrown instanceof Failure ? { message: thrown.message, diagnostics: thrown.diagnostics } : undefined,
  });
}

/** The names in the package's declarations, each type's properties, and the codes that `Diagnostic` admits. */
export function observeTypes() {
  const ts = require('typescript');
  const entry = join(ROOT, require('rbac-gitops/package.json').exports['.'].types);
  const program = ts.createProgram([entry], { strict: true, types: [], lib: ['lib.es2022.d.ts'] });
  const checker = program.getTypeChecker();
  const types = new Map(
    checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)))
      .map((symbol) => [symbol.name, checker.getDeclaredTypeOfSymbol(symbol)]),
  );
  const codes = checker.getTypeOfSymbol(types.get('Diagnostic').getProperty('code')).types;
  return {
    types: [...types]
      .flatMap(([name, type]) => [name, ...type.getProperties().map((key) => `${name}.${key.name}`)])
      .sort(),
    codes: codes.map(({ value }) => value).sort(),
  };
}

export const observeSchemas = () =>
  readdirSync(join(ROOT, 'schemas'))
    .filter((name) => /\.(json|yaml)$/.test(name) && require.resolve(`rbac-gitops/schemas/${name}`))
    .sort();
