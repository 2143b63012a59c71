// Compiles the schemas, the built-in models, the report's page and the pipelines into src/generated, so that a run pays
// for none of that.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import Ajv from 'ajv';
import standalone from 'ajv/dist/standalone/index.js';
import { parse } from 'yaml';

/** The schemas of what rbac reads. The others describe what it prints. */
const YAML_INPUTS = ['access-policy', 'flat-policy', 'team', 'role', 'resource', 'access-test', 'config', 'model'];
const JSON_INPUTS = ['snapshot', 'plan', 'changes-request', 'check-request', 'token-store'];

/** A module for each schema, so that a command loads only those that it uses. */
function validatorModule(schema, options) {
  const ajv = new Ajv({ ...options, strictTypes: false, code: { source: true, esm: true } });
  // ajv's output reaches its helpers through require(), which an ES module does not have.
  const helpers = new Set();
  const code = standalone(ajv, ajv.compile(schema)).replace(
    /require\("ajv\/dist\/runtime\/(\w+)"\)\.default/g,
    (_, name) => {
      helpers.add(`import ${name}Module from "ajv/dist/runtime/${name}.js";`);
      return `(${name}Module.default ?? ${name}Module)`;
    },
  );
  return [...helpers, code].join('\n');
}

export function generate(root) {
  const out = join(root, 'src/generated');
  rmSync(out, { recursive: true, force: true });
  mkdirSync(join(out, 'schemas'), { recursive: true });
  const text = (path) => readFileSync(join(root, path), 'utf8');
  const filesIn = (folder, ending) =>
    readdirSync(join(root, folder))
      .filter((file) => file.endsWith(ending))
      .map((file) => [basename(file, ending), text(join(folder, file))]);
  const constants = (file, values) => {
    const type = (value) => (typeof value === 'string' ? '' : ': Record<string, string>');
    writeFileSync(
      join(out, file),
      Object.entries(values)
        .map(([name, value]) => `export const ${name}${type(value)} = ${JSON.stringify(value)};\n`)
        .join(''),
    );
  };

  const schemaOf = (name) => JSON.parse(text(`schemas/${name}.schema.json`));
  for (const name of [...YAML_INPUTS, ...JSON_INPUTS]) {
    // A person wants every fault in what they wrote. In a machine's output the first is enough, and bounds the work.
    const options = YAML_INPUTS.includes(name) ? { allErrors: true, verbose: true } : {};
    writeFileSync(join(out, `schemas/${name}.js`), validatorModule(schemaOf(name), options));
    writeFileSync(
      join(out, `schemas/${name}.d.ts`),
      "declare const validate: import('ajv').ValidateFunction;\nexport default validate;\n",
    );
  }

  const ajv = new Ajv({ strictTypes: false });
  const isModel = ajv.compile(schemaOf('model'));
  const brought = ['github', 'kubernetes', 'postgres'].map((name) => [name, text(`src/providers/${name}/model.yaml`)]);
  const models = [...filesIn('src/models', '.yaml'), ...brought].map(([name, source]) => {
    const model = parse(source, { merge: true });
    if (!isModel(model)) throw new Error(`src/models/${name}.yaml: ${ajv.errorsText(isModel.errors)}`);
    return [name, JSON.stringify(model)];
  });
  constants('data.ts', { VERSION: JSON.parse(text('package.json')).version, MODELS: Object.fromEntries(models) });
  constants('report.ts', {
    REPORT_STYLE: text('src/output/report/page.css'),
    REPORT_SCRIPT: text('src/output/report/page.js'),
  });
  constants('templates.ts', { TEMPLATES: Object.fromEntries(filesIn('src/authoring/init/templates', '.yml')) });
}
