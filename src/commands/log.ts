import { EXIT } from '../core/io';
import { withHistory } from '../history/history';
import { logDocument } from '../history/log';
import { windowOf } from '../history/window';
import { logCsv, logMarkdown } from '../output/log/tables';
import { logText } from '../output/log/text';
import { locate } from '../repository/config/locate';
import { printResult, type Context } from './wiring/context';
import { filtersIn, readLog } from './wiring/history';

interface LogOptions {
  resource?: string;
  since?: string;
  until?: string;
  admins?: boolean;
  approvals?: boolean;
}

export async function log(context: Context, options: LogOptions, member?: string): Promise<number> {
  const { resource, admins, since, until, approvals } = options;
  const found = await withHistory(locate(context.cwd, context.configFile), async (history) =>
    readLog(context, history, { member, resource, admins, approvals, ...(await windowOf(history, options)) }),
  );
  const filters = [member ?? [], filtersIn(context, { resource, admins, since, until })].flat();
  function text(): string {
    if (context.format === 'csv') return logCsv(found);
    return context.format === 'markdown' ? logMarkdown(found, filters) : logText(found, context.paint);
  }
  printResult(context, { source: 'the policies', ...logDocument(found) }, text, found.diagnostics);
  return EXIT.done;
}
