import { EXIT } from '../core/io';
import { printable } from '../core/text';
import { refusalLines } from '../output/diagnostics';
import { blocks, PLAIN } from '../output/paint';
import { checkAdminsOffline } from '../plan/offline';
import { compiledSnapshot } from '../repository/load';
import { openProject, printResult, type Context } from './wiring/context';
import { loadPolicies } from './wiring/repository';

export async function compile(context: Context): Promise<number> {
  const repository = await loadPolicies(context, await openProject(context));
  const { refusals, diagnostics } = checkAdminsOffline(repository);
  const { roles, bindings } = compiledSnapshot(repository);
  const line = ({ member, grant, sources }: (typeof bindings)[number]) =>
    printable(
      `${member}  ${grant}  ${sources.map(({ policy, file, line }) => `${policy} (${file}:${line})`).join(', ')}`,
    );
  printResult(context, { roles, bindings, refusals }, () => blocks(bindings.map(line)), [
    ...repository.diagnostics,
    ...diagnostics,
  ]);
  if (context.format !== 'json') context.io.stderr.write(blocks(refusalLines(refusals, PLAIN)));
  return refusals.length > 0 ? EXIT.refused : EXIT.done;
}
