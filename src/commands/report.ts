import { reportRows, type Report } from '../access/report';
import { EXIT } from '../core/io';
import { reportHtml } from '../output/report/html';
import { reportCsv, reportMarkdown, reportText } from '../output/report/tables';
import { printResult, type Context } from './wiring/context';
import { openEvaluator, type AnswerSource } from './wiring/evaluator';

const RENDERERS: Record<string, (report: Report) => string> = {
  text: reportText,
  html: reportHtml,
  csv: reportCsv,
  markdown: reportMarkdown,
};

export async function report(context: Context, options: AnswerSource): Promise<number> {
  const { evaluator, system, source } = await openEvaluator(context, options);
  const generated = context.now().toISOString().replace(/\.\d+/, '');
  const report = {
    model: system.model.name,
    source,
    generated,
    rows: reportRows(evaluator, system.desired.bindings),
  };
  printResult(context, report, () => RENDERERS[context.format]!(report));
  return EXIT.done;
}
