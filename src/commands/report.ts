import { reviewRows, type AccessReview } from '../access/report';
import { EXIT } from '../core/io';
import { reportHtml } from '../output/report/html';
import { reportCsv, reportMarkdown, reportText } from '../output/report/tables';
import { printResult, type Context } from './wiring/context';
import { openWorld, type WorldSource } from './wiring/evaluator';

const RENDERERS: Record<string, (review: AccessReview) => string> = {
  text: reportText,
  html: reportHtml,
  csv: reportCsv,
  markdown: reportMarkdown,
};

export async function report(context: Context, options: WorldSource): Promise<number> {
  const { world, repository, source } = await openWorld(context, options);
  const generated = context.now().toISOString().replace(/\.\d+/, '');
  const review = {
    model: repository.model.name,
    source,
    generated,
    rows: reviewRows(world, repository.desired.bindings),
  };
  printResult(context, review, () => RENDERERS[context.format]!(review));
  return EXIT.done;
}
