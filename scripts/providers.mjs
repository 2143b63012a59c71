// Gathers what each folder of src/providers says of itself in its provider.yaml and model.yaml.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { parse } from 'yaml';

const TIMEOUT = {
  type: 'number',
  exclusiveMinimum: 0,
  maximum: 3600,
  description: 'Seconds that one request may take. The default is 30.',
};

export function readProviders(root) {
  const pathOf = (type, file) => join(root, 'src/providers', type, file);
  const read = (type, file) => (existsSync(pathOf(type, file)) ? readFileSync(pathOf(type, file), 'utf8') : undefined);
  return readdirSync(join(root, 'src/providers'), { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => name)
    .sort()
    .map((type) => ({ type, ...parse(read(type, 'provider.yaml')), modelText: read(type, 'model.yaml') }));
}

/** Every provider that keeps no state file makes requests, and so takes a time-out. */
function schemaOf({ type, config = {}, stateFile }) {
  const properties = { type: {}, ...config.properties, ...(stateFile ? {} : { timeout: TIMEOUT }) };
  return {
    if: { required: ['type'], properties: { type: { const: type } } },
    then: { type: 'object', ...config, additionalProperties: false, properties },
  };
}

/** The published schema of rbac.yaml stays one whole file, so the providers' keys are written into it. */
export async function updateConfigSchema(root, providers) {
  const path = join(root, 'schemas/config.schema.json');
  const schema = JSON.parse(readFileSync(path, 'utf8'));
  const provider = {
    ...schema.properties.provider,
    properties: { type: { enum: providers.map(({ type }) => type) } },
    allOf: providers.map(schemaOf),
  };
  if (isDeepStrictEqual(provider, schema.properties.provider)) return;
  const { format, resolveConfig } = await import('prettier');
  const text = JSON.stringify({ ...schema, properties: { ...schema.properties, provider } });
  writeFileSync(path, await format(text, { ...(await resolveConfig(path)), filepath: path }));
}
