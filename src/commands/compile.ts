import { diagnosticKey } from '../core/diagnostic';
import { EXIT } from '../core/io';
import { printable } from '../core/text';
import { refusalLines } from '../output/diagnostics';
import { blocks, PLAIN } from '../output/paint';
import { checkAdminsOffline } from '../plan/offline';
import { sharedDiagnostics, type Repository } from '../repository/load';
import { compiledSnapshot, type System } from '../repository/system';
import { openCheckout } from './wiring/checkout';
import type { Context } from './wiring/context';
import { openRepository, warnOfPastNow } from './wiring/repository';
import { chosen, printEach } from './wiring/systems';

function compileSystem(system: System, shared: Set<string>) {
  const { refusals, diagnostics } = checkAdminsOffline(system);
  const warnings = system.warnings.filter((found) => !shared.has(diagnosticKey(found)));
  return { ...compiledSnapshot(system), refusals, diagnostics: [...warnings, ...diagnostics] };
}

async function policiesAt(context: Context, at: string | undefined): Promise<Repository> {
  if (at !== undefined) return (await (await import('./wiring/past')).openPast(context, at)).repository;
  warnOfPastNow(context);
  return openRepository(context, await openCheckout(context));
}

export async function compile(context: Context, { at }: { at?: string }): Promise<number> {
  const repository = await policiesAt(context, at);
  const diagnostics = sharedDiagnostics(repository, chosen(context, repository.systems));
  const said = new Set(diagnostics.map(diagnosticKey));
  const entries = chosen(context, repository.systems).map((system) => ({ system, value: compileSystem(system, said) }));
  const lines = () =>
    entries.flatMap(({ system, value }) =>
      value.bindings.map(({ member, grant, sources }) => {
        const why = sources.map(({ policy, file, line }) => `${policy} (${file}:${line})`).join(', ');
        return printable(`${system.named ? `${system.name}  ` : ''}${member}  ${grant}  ${why}`);
      }),
    );
  printEach(context, repository.config, entries, () => blocks(lines()), { diagnostics });
  const refusals = entries.flatMap(({ system, value }) =>
    value.refusals.map((refusal) => ({ ...refusal, system: system.named ? system.name : undefined })),
  );
  if (context.format !== 'json') context.io.stderr.write(blocks(refusalLines(refusals, PLAIN)));
  return refusals.length > 0 ? EXIT.refused : EXIT.done;
}
