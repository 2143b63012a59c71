import { resolve } from 'node:path';
import { lazy } from '../core/collections';
import { asFailure, fail, Failure } from '../core/diagnostic';
import { EXIT } from '../core/io';
import { failureMarkdown, planMarkdown } from '../output/markdown/plan';
import { PLAIN } from '../output/paint';
import { planText } from '../output/plan-text';
import { offlineSnapshot } from '../plan/against-base';
import type { Planned } from '../plan/make-plan';
import { isEmpty } from '../plan/plan';
import { openCheckout } from './wiring/checkout';
import { printJson, type Context } from './wiring/context';
import { readLive } from './wiring/live';
import { openPlanner, verdictOn, type PlanningOptions } from './wiring/planning';
import { openComment, whereabouts, writeJobSummary } from './wiring/publish';
import { openRepository, refuseToOverwrite } from './wiring/repository';

interface Options extends PlanningOptions {
  live?: string;
  offline?: boolean;
  out?: string;
  comment?: boolean;
  detailedExitcode?: boolean;
}

async function readAndPlan(context: Context, options: Options): Promise<Planned> {
  const { live, offline, out } = options;
  if (offline && options.base === undefined)
    fail('Usage', '--offline compares two revisions', undefined, 'add --base REF');
  const checkout = await openCheckout(context, options.base !== undefined);
  const repository = await openRepository(context, checkout, live);
  refuseToOverwrite(checkout, repository, out, live);
  const { base, planOn } = await openPlanner(checkout.root, repository, options);
  if (offline) return planOn(offlineSnapshot(base!, repository.system), { offline });

  const provider = base && live === undefined ? await base.trustedProvider() : repository.system.provider;
  const snapshot = await readLive(context, checkout, { file: live, system: { ...repository.system, provider } });
  const result = planOn(snapshot);
  if (out !== undefined) {
    const [{ writeAtomically }, { formatSavedPlan }] = await Promise.all([
      import('../io/files/atomic'),
      import('../plan/saved'),
    ]);
    writeAtomically(resolve(context.cwd, out), out, formatSavedPlan(result.plan, snapshot));
  }
  return result;
}

async function print(context: Context, planned: Planned): Promise<void> {
  const { plan, steps } = planned;
  const { format, io, paint } = context;
  if (format === 'json') return printJson(context, plan);
  if (format === 'markdown') return io.stdout.write(planMarkdown(planned, whereabouts(context)));
  if (format !== 'diff') return io.stdout.write(planText(plan, paint));
  io.stdout.write((await import('../output/diff')).planDiff(plan, steps.before));
  // A diff has no place for the verdict.
  io.stderr.write(planText(plan, PLAIN, { steps: false }));
}

export async function plan(context: Context, options: Options): Promise<number> {
  const comment = options.comment ? await openComment(context) : undefined;
  const result = await readAndPlan(context, options).catch(async (cause: unknown) => {
    const { diagnostics } = asFailure(cause);
    const markdown = lazy(() => failureMarkdown(diagnostics, whereabouts(context)));
    writeJobSummary(context, markdown);
    throw comment ? new Failure([...diagnostics, ...(await comment(markdown()))]) : cause;
  });
  const { plan } = result;
  const markdown = lazy(() => planMarkdown(result, whereabouts(context)));
  writeJobSummary(context, markdown);
  const faults = (await comment?.(markdown())) ?? [];
  await print(context, { ...result, plan: { ...plan, diagnostics: [...plan.diagnostics, ...faults] } });
  return (
    verdictOn(plan) ??
    (faults.length > 0 ? EXIT.failed : options.detailedExitcode && !isEmpty(plan) ? EXIT.no : EXIT.done)
  );
}
