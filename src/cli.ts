import { main } from './commands/main';
import { processIo } from './commands/wiring/process-io';

export const run = (argv: string[]): Promise<number> => main(argv, processIo());
