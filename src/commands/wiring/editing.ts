import type { Editing, FileChange, Proposal } from '../../authoring/edit/draft';
import { EXIT } from '../../core/io';
import { count, printable } from '../../core/text';
import { changeFiles } from '../../io/files/atomic';
import { editDiff } from '../../output/diff';
import { blocks } from '../../output/paint';
import { decode } from '../../syntax/decode';
import { openCheckout, type Checkout } from './checkout';
import { printResult, type Context } from './context';
import { openRepository } from './repository';
import { chosen } from './systems';

export interface EditOptions {
  dryRun?: boolean;
}

function diffOf({ path, before, after }: FileChange): string {
  const [old, fresh] = [before, after].map((bytes) => bytes && decode(bytes, path).text);
  return editDiff(path, old, fresh);
}

function closingText({ changes, summary, listed, next }: Proposal, dryRun: boolean): string {
  const files = count(changes.length, 'file');
  const outcome = dryRun ? `Nothing was written: this would change ${files}.` : `Changed ${files}.`;
  const lines = listed.map(({ file, line, message }) => `  ${file}:${line}  ${message}`);
  return blocks(
    lines.length > 0 && ['Not edited:', ...lines].map(printable),
    [summary, changes.length > 0 ? outcome : 'No file needs to change.', ...(next ? [`Next, ${next}.`] : [])].map(
      printable,
    ),
  );
}

/** Writes all the files or none, and prints the diff. */
export function carryOut(context: Context, root: string, proposal: Proposal, dryRun = false): void {
  const { changes, facts, listed, next, diagnostics } = proposal;
  if (!dryRun) changeFiles(root, changes);
  const diff = changes.map(diffOf).join('');
  const paths = (some: FileChange[]) => some.map(({ path }) => path);
  const [created, deleted] = [changes.filter(({ before }) => !before), changes.filter(({ after }) => !after)].map(
    paths,
  );
  const document = { ...facts, dryRun, files: paths(changes), created, deleted, diff, listed, next };
  printResult(context, document, () => `${diff}${diff && '\n'}${closingText(proposal, dryRun)}`, diagnostics);
}

/** Runs one of the commands that edit who has access. */
export async function runEdit(
  context: Context,
  { dryRun }: EditOptions,
  propose: (editing: Editing, checkout: Checkout) => Promise<Proposal>,
): Promise<number> {
  const checkout = await openCheckout(context);
  const repository = await openRepository(context, checkout);
  const proposal = await propose(
    { tree: checkout.tree, repository, systems: chosen(context, repository.systems) },
    checkout,
  );
  carryOut(context, checkout.root, proposal, dryRun);
  return EXIT.done;
}
