import type { Place } from '../../core/source';
import schema from '../../generated/schemas/config';
import { backendOf } from '../../models/backends';
import { child, itemsOf, type Node } from '../../syntax/node';
import { readDocument } from '../../syntax/schema';
import type { PathRule } from '../sources/path-rules';

/** The keys beside `type` are each provider's own. */
export interface ProviderConfig {
  type: string;
  [key: string]: unknown;
}

export interface ScopeRule {
  member?: string;
  grant?: string;
  at: Place;
}

export interface GuardLimits {
  minAdmins: number;
  maxRemovalPercent: number;
  maxNewAdmins?: number;
}

/** rbac.yaml as it is written. */
export interface ConfigFile {
  /** The file's name. Absent when there is no rbac.yaml and these are the defaults. */
  file?: string;
  text?: string;
  modelName?: { name: string; at: Place };
  policies: PathRule[];
  provider?: ProviderConfig;
  manage: ScopeRule[];
  ignore: ScopeRule[];
  guards: GuardLimits;
}

export const CONFIG_NAMES = ['rbac.yaml', 'rbac.yml'];

const CONFIG_KEYS = ['model', 'policies', 'provider', 'manage', 'ignore', 'guards', 'systems'];

/** Kubernetes manifests and policies are often named rbac.yaml too. */
export const isConfig = ({ fields }: Node): boolean =>
  fields !== undefined && !fields.has('kind') && CONFIG_KEYS.some((key) => fields.has(key));

export const DEFAULT_CONFIG: ConfigFile = {
  policies: [],
  manage: [],
  ignore: [],
  guards: { minAdmins: 1, maxRemovalPercent: 25 },
};

const scopeRule = (node: Node): ScopeRule => ({ ...(node.value as object), at: node });

export function parseConfig(bytes: Buffer, file: string): ConfigFile {
  const root = readDocument(bytes, file, schema);
  const model = child(root, 'model');
  return {
    file,
    text: root.source.text,
    modelName: model && { name: model.value as string, at: model },
    policies: itemsOf(root, 'policies').map((node) => ({ path: node.value as string, at: node })),
    provider: child(root, 'provider')?.value as ProviderConfig | undefined,
    manage: itemsOf(root, 'manage').map(scopeRule),
    ignore: itemsOf(root, 'ignore').map(scopeRule),
    guards: { ...DEFAULT_CONFIG.guards, ...(child(root, 'guards')?.value as Partial<GuardLimits> | undefined) },
  };
}

export const withStateFile = (provider: ProviderConfig, path: string): ProviderConfig => ({
  ...provider,
  [backendOf(provider.type).stateFile!]: path,
});

export function stateFileOf(provider: ProviderConfig): string | undefined {
  const key = backendOf(provider.type).stateFile;
  return key && (provider[key] as string);
}
