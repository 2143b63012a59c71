import { posix } from 'node:path';
import { startImport, type Imported } from '../authoring/import/import';
import { successes, type Attempt } from '../core/attempt';
import { EXIT } from '../core/io';
import type { Snapshot } from '../core/snapshot';
import { count, printable } from '../core/text';
import { createFiles } from '../io/files/atomic';
import { existsIn } from '../io/files/exists';
import { blocks } from '../output/paint';
import type { SystemConfig } from '../repository/config/load';
import { recordImportedIds } from './wiring/account-ids';
import { openCheckout } from './wiring/checkout';
import type { Context } from './wiring/context';
import { liveReader } from './wiring/live';
import { andThen, anyFailed, chosen, eachSystem, printEach } from './wiring/systems';

type Report = Omit<Imported, 'files'> & { files: string[]; edited?: string[] };

function verdictOf({ summary }: Report): string {
  const written = `${count(summary.policies, 'policy', 'policies')}, ${count(summary.teams, 'team')} and ${count(summary.roles, 'role')}`;
  return `Imported ${count(summary.bindings, 'binding')} as ${written}. ${count(summary.ignored, 'binding')} left alone.`;
}

function textOf(reports: Attempt<SystemConfig, Report>[], named: boolean): string {
  return blocks(
    successes(reports).flatMap(({ value }) => [
      ...value.files.map((name) => `Created ${printable(name)}`),
      ...(value.edited ?? []).map((name) => `Added IDs to ${printable(name)}`),
    ]),
    reports.map(
      ({ system, value }) => (named ? `${system.name}: ` : '') + (value ? verdictOf(value) : 'Not imported.'),
    ),
  );
}

async function addIds(context: Context, report: Report, { name }: SystemConfig, snapshot: Snapshot, folder?: string) {
  const { changes, diagnostics } = await recordImportedIds(context, name, snapshot, folder);
  for (const { path, before } of changes) (before ? (report.edited ??= []) : report.files).push(path);
  report.diagnostics.push(...diagnostics);
}

export async function importLive(context: Context, { out, live }: { out?: string; live?: string }): Promise<number> {
  const checkout = await openCheckout(context);
  const { root, tree, config } = checkout;
  const systems = chosen(context, config.systems);
  const folderOf = ({ name }: SystemConfig) =>
    out === undefined ? undefined : posix.join(checkout.pathOf(out), systems.length > 1 ? name : '');
  const snapshots = await eachSystem(config, systems, liveReader(context, checkout, live));
  const importOne = await startImport(tree, config, +context.now(), existsIn(root));

  const files = new Map<string, string>();
  const reports: Attempt<SystemConfig, Report>[] = [];
  for (const read of snapshots) {
    const [report] = await andThen(config, [read], async (snapshot, system) => {
      const imported = await importOne(system, snapshot, folderOf(system));
      for (const [path, text] of imported.files) files.set(path, text);
      return { ...imported, files: [...imported.files.keys()] };
    });
    reports.push(report!);
  }
  createFiles(root, files);
  for (const [index, { system, value }] of reports.entries())
    if (value) await addIds(context, value, system, snapshots[index]!.value!, folderOf(system));
  printEach(context, config, reports, () => textOf(reports, config.hasSystems));
  return anyFailed(reports) ? EXIT.failed : EXIT.done;
}
