import { posix } from 'node:path';
import { collect } from '../../core/diagnostic';
import type { ParsedFile } from '../../syntax/yaml';
import type { Tree } from '../sources/tree';
import { showsOurs } from './signs';

const isChart = (tree: Tree, folder: string): boolean =>
  collect([], () => tree.kind(posix.join(folder, 'Chart.yaml'))) === 'file';

/** The nearest Helm chart that a file lies in. */
export function chartOf(tree: Tree, path: string): string | undefined {
  const folder = posix.dirname(path);
  if (isChart(tree, folder)) return folder;
  return /^[./]+$/.test(folder) ? undefined : chartOf(tree, folder);
}

/** Whether a file is one of a Helm chart's own: its values, or a template. */
export function isInChart(tree: Tree, path: string): boolean {
  const chart = /^(|.*\/)(?:templates\/|values[^/]*$)/.exec(path)?.[1];
  return chart !== undefined && isChart(tree, chart);
}

/** Helm's templates end in .yaml, and are not YAML until they are rendered. */
export const isChartTemplate = (tree: Tree, { source: { path, text }, diagnostics }: ParsedFile): boolean =>
  diagnostics.length > 0 && text.includes('{{') && !showsOurs(text) && isInChart(tree, path);
