import type { Place } from '../../core/source';
import schema from '../../generated/schemas/config';
import { child, itemsOf, type Node } from '../../syntax/node';
import { readDocument } from '../../syntax/schema';
import type { PathRule } from '../sources/discover';

export interface ProviderConfig {
  type: string;
  path?: string;
  url?: string;
  org?: string;
  context?: string;
  instance?: string;
  inCluster?: boolean;
  timeout?: number;
}

export interface ScopeRule {
  member?: string;
  grant?: string;
  at: Place;
}

export interface GuardSettings {
  minAdmins: number;
  maxRemovalPercent: number;
}

export interface Config {
  /** The file's name. Absent when there is no rbac.yaml and these are the defaults. */
  file?: string;
  text?: string;
  model?: { name: string; at: Place };
  policies: PathRule[];
  provider?: ProviderConfig;
  manage: ScopeRule[];
  ignore: ScopeRule[];
  guards: GuardSettings;
}

export const CONFIG_NAMES = ['rbac.yaml', 'rbac.yml'];

export const DEFAULT_CONFIG: Config = {
  policies: [],
  manage: [],
  ignore: [],
  guards: { minAdmins: 1, maxRemovalPercent: 25 },
};

const scopeRule = (node: Node): ScopeRule => ({ ...(node.value as object), at: node });

export function readConfig(bytes: Buffer, file: string): Config {
  const root = readDocument(bytes, file, schema);
  const model = child(root, 'model');
  return {
    file,
    text: root.source.text,
    model: model && { name: model.value as string, at: model },
    policies: itemsOf(root, 'policies').map((node) => ({ path: node.value as string, at: node })),
    provider: child(root, 'provider')?.value as ProviderConfig | undefined,
    manage: itemsOf(root, 'manage').map(scopeRule),
    ignore: itemsOf(root, 'ignore').map(scopeRule),
    guards: { ...DEFAULT_CONFIG.guards, ...(child(root, 'guards')?.value as Partial<GuardSettings> | undefined) },
  };
}
