import { canonical } from '../access/state/canonical';
import { EXIT } from '../core/io';
import { openCheckout } from './wiring/checkout';
import { printJson, type Context } from './wiring/context';
import { readLive } from './wiring/live';

/** Always JSON: its purpose is to be read back with --live. */
export async function snapshot(context: Context): Promise<number> {
  printJson(context, canonical(await readLive(context, await openCheckout(context))));
  return EXIT.done;
}
