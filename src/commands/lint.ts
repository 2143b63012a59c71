import { error, Failure, inOrder, isError, type Diagnostic } from '../core/diagnostic';
import { EXIT } from '../core/io';
import { count } from '../core/text';
import { diagnosticLines, tally } from '../output/diagnostics';
import { blocks } from '../output/paint';
import { checkAdminsOffline } from '../plan/offline';
import { locate } from '../repository/config/locate';
import { loadRepository } from '../repository/load';
import { pathInRepository } from '../repository/sources/working-tree';
import { openCheckout } from './wiring/checkout';
import { printJson, type Context } from './wiring/context';
import { openPaths } from './wiring/repository';

async function inspect(context: Context, paths: string[]) {
  const checkout = await openCheckout(context);
  const whole = paths.length === 0;
  const repository = whole
    ? await loadRepository(checkout.tree, checkout.config, { now: +context.now() })
    : await openPaths(context, checkout, paths);
  const found = [...repository.diagnostics, ...(checkout.config.scope?.faultsOn(() => []) ?? [])];
  const sound = whole && !found.some(isError);
  const { refusals, diagnostics: warnings } = sound
    ? checkAdminsOffline(repository.system)
    : { refusals: [], diagnostics: [] };
  const refused = refusals.map(({ code, message, hint }) => error(code, message, undefined, hint));
  const { documents, desired } = repository.system;
  return {
    diagnostics: [...inOrder([...found, ...warnings]), ...refused],
    refusals,
    summary: {
      files: documents.files,
      policies: documents.policies.length,
      bindings: desired.size,
      skipped: documents.skipped,
    },
  };
}

async function annotate({ cwd, configFile, format, io }: Context, diagnostics: Diagnostic[]): Promise<void> {
  const { githubAnnotations, sarif } = await import('../output/annotations');
  const { root, file } = locate(cwd, configFile);
  const prefix = pathInRepository(root, '.');
  io.stdout.write(format === 'sarif' ? sarif(diagnostics, prefix, file) : githubAnnotations(diagnostics, prefix));
}

export async function lint(context: Context, options: { strict?: boolean }, paths: string[]): Promise<number> {
  const annotates = context.format === 'github' || context.format === 'sarif';
  const found = await inspect(context, paths).catch(async (cause: unknown) => {
    if (annotates && cause instanceof Failure) await annotate(context, cause.diagnostics);
    throw cause;
  });
  const { diagnostics, refusals, summary } = found;
  const skipped = summary.skipped > 0 ? ` Skipped ${count(summary.skipped, 'document')} of other kinds.` : '';
  const read = `${count(summary.policies, 'policy', 'policies')} in ${count(summary.files, 'file')}, ${count(summary.bindings, 'binding')}`;
  const verdict = `${read}: ${tally(diagnostics)}.${skipped}`;
  if (context.format === 'json') printJson(context, found);
  else if (!annotates)
    context.io.stdout.write(blocks(diagnostics.length > 0 && diagnosticLines(diagnostics, context.paint), [verdict]));
  else {
    await annotate(context, diagnostics);
    context.notice(verdict);
  }
  if (refusals.length > 0) return EXIT.refused;
  return diagnostics.some(options.strict ? () => true : isError) ? EXIT.failed : EXIT.done;
}
