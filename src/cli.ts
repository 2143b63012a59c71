import { main } from './commands/main';
import { processIo } from './commands/wiring/process-io';
import { EXIT } from './core/io';

// Should the run never settle, that must not look like success.
process.exitCode = EXIT.failed;
void main(process.argv.slice(2), processIo()).then((code) => {
  // All output has been written by now, except to a Windows console, so there is nothing else to wait for.
  if (process.platform === 'win32') process.exitCode = code;
  else process.exit(code);
});
