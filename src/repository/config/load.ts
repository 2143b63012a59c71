import { fail, type Where } from '../../core/diagnostic';
import { didYouMean } from '../../core/suggest';
import { quote } from '../../core/text';
import { BUILT_IN_MODELS, builtInModel, DEFAULT_MODEL, readModel } from '../../models/load';
import type { Model } from '../../models/model';
import { PROVIDERS } from '../../providers/registry';
import { decode } from '../../syntax/decode';
import { normalPath } from '../sources/discover';
import type { Tree } from '../sources/tree';
import { DEFAULT_CONFIG, readConfig, type Config } from './config';
import { scopeOf, type Scope } from './scope';

/** rbac.yaml and what follows from it. */
export interface Settings {
  config: Config;
  model: Model;
  /** The model's file, unless it is built in. */
  modelFile?: string;
  modelText?: string;
  scope?: Scope;
}

export async function loadModel(tree: Tree, name: string, at?: Where): Promise<Omit<Settings, 'config'>> {
  const builtIn = builtInModel(name);
  if (builtIn) return { model: builtIn };
  const path = normalPath(name);
  if (tree.kind(path) !== 'file') {
    const hint = didYouMean(name, BUILT_IN_MODELS) ?? `use ${BUILT_IN_MODELS.join(', ')}, or the path of a model file`;
    fail('InvalidModel', `${quote(name)} is neither a built-in model nor a file`, at, hint);
  }
  await tree.preload?.([path]);
  const bytes = tree.read(path);
  return { model: readModel(bytes, path), modelFile: tree.real(path), modelText: decode(bytes, path).text };
}

export async function readConfigOf(tree: Tree, file: string | undefined): Promise<Config> {
  if (file === undefined) return DEFAULT_CONFIG;
  if (tree.kind(file) !== 'file')
    fail('PathNotFound', `${file} is not a file`, file, 'name the configuration file itself');
  await tree.preload?.([file]);
  return readConfig(tree.read(file), file);
}

export async function loadSettings(tree: Tree, file: string | undefined): Promise<Settings> {
  const config = await readConfigOf(tree, file);
  const provider = config.provider && PROVIDERS[config.provider.type];
  const brought = provider?.model;
  if (brought && config.model && config.model.name !== brought && builtInModel(config.model.name)) {
    const message = `the ${config.provider!.type} provider does not work with the ${config.model.name} model`;
    fail('InvalidModel', message, config.model.at, 'delete "model": the provider brings its own');
  }
  const loaded = await loadModel(tree, config.model?.name ?? brought ?? DEFAULT_MODEL, config.model?.at);
  const model = provider?.narrow?.(loaded.model) ?? loaded.model;
  return { config, ...loaded, model, scope: scopeOf(config, model) };
}
