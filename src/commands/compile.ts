import { EXIT } from '../core/io';
import { printable } from '../core/text';
import { refusalLines } from '../output/diagnostics';
import { blocks, PLAIN } from '../output/paint';
import { checkAdminsOffline } from '../plan/offline';
import { compiledSnapshot } from '../repository/system';
import { openCheckout } from './wiring/checkout';
import { printResult, type Context } from './wiring/context';
import { openRepository } from './wiring/repository';

export async function compile(context: Context): Promise<number> {
  const { system } = await openRepository(context, await openCheckout(context));
  const { refusals, diagnostics } = checkAdminsOffline(system);
  const { roles, bindings } = compiledSnapshot(system);
  const line = ({ member, grant, sources }: (typeof bindings)[number]) =>
    printable(
      `${member}  ${grant}  ${sources.map(({ policy, file, line }) => `${policy} (${file}:${line})`).join(', ')}`,
    );
  printResult(context, { roles, bindings, refusals }, () => blocks(bindings.map(line)), [
    ...system.warnings,
    ...diagnostics,
  ]);
  if (context.format !== 'json') context.io.stderr.write(blocks(refusalLines(refusals, PLAIN)));
  return refusals.length > 0 ? EXIT.refused : EXIT.done;
}
