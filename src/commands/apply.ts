import { resolve } from 'node:path';
import { applyPlan } from '../apply/apply-plan';
import type { ApplyRequest } from '../apply/run';
import { fail } from '../core/diagnostic';
import type { Snapshot } from '../core/snapshot';
import { number } from '../core/text';
import { readNamedFile } from '../io/files/read-file';
import { PLAIN } from '../output/paint';
import { planText } from '../output/plan-text';
import { staleCommit } from '../plan/guards/stale-commit';
import { stalePlan } from '../plan/guards/stale-plan';
import type { Planned, PlanRequest } from '../plan/make-plan';
import { isEmpty, type Plan } from '../plan/plan';
import { parseSavedPlan } from '../plan/saved';
import { openWriter } from '../providers/registry';
import { notRun, reportApply } from './wiring/apply-report';
import { openAudit } from './wiring/audit';
import { openCheckout } from './wiring/checkout';
import type { Context } from './wiring/context';
import { providerContext } from './wiring/live';
import { openPlanner, type PlanningOptions } from './wiring/planning';
import { openRepository, refuseToOverwrite } from './wiring/repository';

interface Options extends PlanningOptions {
  yes?: boolean;
  tip?: string;
  auditLog?: string;
}

/** Returns whether it had to ask. */
async function getConsent({ io, format }: Context, plan: Plan, given: boolean): Promise<boolean> {
  if (given || (!io.ask && !/^(0|false|)$/i.test(io.env.CI ?? ''))) return false;
  if (!io.ask)
    fail(
      'NotConfirmed',
      'apply cannot ask for confirmation here, and changed nothing',
      undefined,
      'pass --yes or a saved plan, or set CI',
    );
  if (format === 'json' || !io.stdout.isTerminal) io.stderr.write(planText(plan, PLAIN));
  if (!/^y(es)?$/i.test((await io.ask('\nApply these changes? Type "yes": ')).trim()))
    fail('NotConfirmed', 'apply was cancelled, and changed nothing');
  return true;
}

function progressOn({ io }: Context): ApplyRequest['progress'] {
  return (done, total) =>
    io.stderr.isTerminal && io.stderr.write(`\r\x1b[KApplying: ${number(done)} of ${number(total)}`);
}

async function prepare(context: Context, options: Options, planFile: string | undefined) {
  const saved =
    planFile === undefined
      ? undefined
      : parseSavedPlan(readNamedFile(resolve(context.cwd, planFile), planFile), planFile);
  const checkout = await openCheckout(context);
  const repository = await openRepository(context, checkout);
  refuseToOverwrite(checkout, repository, options.auditLog);
  // These two can only narrow a plan, so they are safe to take from the file. An override is not.
  const narrowed = {
    prune: options.prune && saved?.options?.prune !== false,
    only: options.only ?? saved?.options?.only,
  };
  const { planOn } = await openPlanner(checkout.root, repository, { ...options, ...narrowed });
  const tip =
    options.tip === undefined
      ? []
      : staleCommit(await (await import('../repository/tip')).compareTip(checkout.root, options.tip, repository));

  function replan(snapshot: Snapshot, keep?: PlanRequest['keep'], untouched = true): Planned {
    const planned = planOn(snapshot, { keep });
    const { plan } = planned;
    const stale = saved && untouched ? stalePlan(saved, keep ? undefined : plan, snapshot) : [];
    return { ...planned, plan: { ...plan, refusals: [...tip, ...stale, ...plan.refusals] } };
  }
  return { checkout, system: repository.system, replan };
}

export async function apply(context: Context, options: Options, planFile?: string): Promise<number> {
  const { io } = context;
  const { checkout, system, replan } = await prepare(context, options, planFile);
  const trap: { signal?: AbortSignal } = {};
  const writer = await openWriter({
    ...providerContext(context, checkout, system),
    interrupt: () => trap.signal,
  });
  try {
    const planned = replan(await writer.read());
    const { plan, steps } = planned;
    if (context.format !== 'json') io.stdout.write(planText(plan, context.paint));
    if (plan.refusals.length > 0) return reportApply(context, planned, notRun('refused'));
    if (isEmpty(plan)) return reportApply(context, planned, notRun('complete'));

    const reread = await getConsent(context, plan, options.yes === true || planFile !== undefined);
    const audit = await openAudit(context, checkout, options.auditLog, steps.before.inventory.caller);
    const interrupt = (trap.signal = io.trapInterrupt());
    interrupt.addEventListener('abort', () =>
      context.notice('Stopping after the write in progress. Interrupt again to stop at once.'),
    );
    const run = await applyPlan(system, {
      writer,
      planned,
      replan,
      reread,
      audit,
      interrupt,
      sleep: io.sleep,
      progress: progressOn(context),
    });
    if (io.stderr.isTerminal) io.stderr.write('\r\x1b[K');
    return reportApply(context, planned, run);
  } finally {
    await writer.close?.();
  }
}
