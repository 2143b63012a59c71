import { EXIT } from '../core/io';
import { withHistory } from '../history/history';
import { logDocument } from '../history/log';
import { windowOf } from '../history/window';
import { logCsv, logMarkdown, logText } from '../output/log';
import { locate } from '../repository/config/locate';
import { printResult, type Context } from './wiring/context';
import { filtersIn, readLog } from './wiring/history';

interface LogOptions {
  resource?: string;
  since?: string;
  until?: string;
  approvals?: boolean;
}

export async function log(context: Context, options: LogOptions, member?: string): Promise<number> {
  const { resource, since, until, approvals } = options;
  const found = await withHistory(locate(context.cwd, context.configFile), async (history) =>
    readLog(context, history, { member, resource, approvals, ...(await windowOf(history, options)) }),
  );
  const filters = [member ?? [], filtersIn(context, { resource, since, until })].flat();
  function text(): string {
    if (context.format === 'csv') return logCsv(found);
    return context.format === 'markdown' ? logMarkdown(found, filters) : logText(found, context.paint);
  }
  printResult(context, { source: 'the policies', ...logDocument(found) }, text, found.diagnostics);
  return EXIT.done;
}
