import { Command, CommanderError } from 'commander';
import { asFailure, error, Failure, type Diagnostic } from '../core/diagnostic';
import { EXIT, type Io } from '../core/io';
import { defineCommands, type Dispatch } from './program';
import { createContext, printAside, printJson, type CommonOptions } from './wiring/context';

/** Read from the raw words, because a usage error must come out in the format that was asked for too. */
function formatIn(argv: string[]): string | undefined {
  const at = argv.findLastIndex((word) => word === '--format' || word.startsWith('--format='));
  return argv[at]?.split('=')[1] ?? (at === -1 ? undefined : argv[at + 1]);
}

function diagnosticsOf(cause: unknown): Diagnostic[] {
  if (!(cause instanceof CommanderError)) return asFailure(cause).diagnostics;
  const [message = '', suggestion] = cause.message.replace(/^error: /, '').split('\n(Did you mean ');
  const hint = suggestion ? `did you mean ${suggestion.slice(0, -1)}` : 'see "rbac --help"';
  return [error('Usage', cause.code === 'commander.help' ? 'no command was given' : message, undefined, hint)];
}

function reportFailure(io: Io, format: string | undefined, diagnostics: Diagnostic[]): void {
  try {
    if (format === 'json') return printJson({ io }, { diagnostics });
  } catch {
    // stdout itself is what failed.
  }
  printAside({ io }, diagnostics);
}

/** Runs one command line and returns its exit code. It does not throw. */
export async function main(argv: string[], io: Io): Promise<number> {
  let exit: number = EXIT.done;
  const dispatch: Dispatch = (load) =>
    async function () {
      const options = this.optsWithGlobals<CommonOptions>();
      const handler = await load();
      exit = await handler(createContext(io, options), options as never, ...(this.processedArgs as never[]));
    };
  const program = new Command().exitOverride().configureOutput({
    writeOut: (text) => io.stdout.write(text),
    writeErr: (text) => io.stderr.write(text),
    outputError: () => undefined,
  });
  try {
    await defineCommands(program, dispatch).parseAsync(argv, { from: 'user' });
    return exit;
  } catch (cause) {
    if (cause instanceof CommanderError && cause.exitCode === 0) return EXIT.done;
    if (io.env.RBAC_DEBUG && cause instanceof Error && !(cause instanceof Failure)) io.stderr.write(`${cause.stack}\n`);
    reportFailure(io, formatIn(argv), diagnosticsOf(cause));
    return EXIT.failed;
  }
}
