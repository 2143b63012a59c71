import { resolve } from 'node:path';
import { applyPlan, type Basis, type Run } from '../apply/run';
import { fail } from '../core/diagnostic';
import type { Snapshot } from '../core/snapshot';
import { number } from '../core/text';
import { readNamedFile } from '../io/files/read-file';
import { PLAIN } from '../output/paint';
import { planText } from '../output/plan-text';
import { stalePlan } from '../plan/guards/stale-plan';
import { isEmpty, type Plan } from '../plan/plan';
import { parseSavedPlan } from '../plan/saved';
import { openWriter } from '../providers/registry';
import { seatsNeedMembership } from '../repository/load';
import { notRun, reportApply } from './wiring/apply-report';
import { auditRecorder } from './wiring/audit';
import { openProject, type Context } from './wiring/context';
import { providerContext } from './wiring/live';
import { openPlanner, type PlanningOptions } from './wiring/planning';
import { loadPolicies, refuseToOverwrite } from './wiring/repository';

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

function progressOn({ io }: Context): Run['progress'] {
  return (done, total) =>
    io.stderr.isTerminal && io.stderr.write(`\r\x1b[KApplying: ${number(done)} of ${number(total)}`);
}

async function prepare(context: Context, options: Options, planFile: string | undefined) {
  const saved =
    planFile === undefined
      ? undefined
      : parseSavedPlan(readNamedFile(resolve(context.cwd, planFile), planFile), planFile);
  const project = await openProject(context);
  const repository = await loadPolicies(context, project);
  refuseToOverwrite(project, repository, options.auditLog);
  // These two can only narrow a plan, so they are safe to take from the file. An override is not.
  const narrowed = {
    prune: options.prune && saved?.options?.prune !== false,
    only: options.only ?? saved?.options?.only,
  };
  const { review } = await openPlanner(project.root, repository, { ...options, ...narrowed });
  const tip =
    options.tip === undefined
      ? []
      : await (await import('../plan/tip')).checkTip(project.root, options.tip, repository);

  function replan(snapshot: Snapshot, keep?: Parameters<Run['replan']>[1], untouched = true): Basis {
    const { plan, before, after } = review(snapshot, { keep });
    const stale = saved && untouched ? stalePlan(saved, keep ? undefined : plan, snapshot) : [];
    return {
      plan: { ...plan, refusals: [...tip, ...stale, ...plan.refusals] },
      before,
      after,
      revision: snapshot.revision,
    };
  }
  return { project, repository, replan };
}

export async function apply(context: Context, options: Options, planFile?: string): Promise<number> {
  const { io } = context;
  const { project, repository, replan } = await prepare(context, options, planFile);
  const trap: { signal?: AbortSignal } = {};
  const writer = await openWriter({
    ...providerContext(context, project, { repository }),
    interrupt: () => trap.signal,
  });
  try {
    const basis = replan(await writer.read());
    const { plan, before } = basis;
    if (context.format !== 'json') io.stdout.write(planText(plan, context.paint));
    if (plan.refusals.length > 0) return reportApply(context, plan, notRun('refused'));
    if (isEmpty(plan)) return reportApply(context, plan, notRun('complete'));

    const reread = await getConsent(context, plan, options.yes === true || planFile !== undefined);
    const record = await auditRecorder(context, project, options.auditLog, before.facts.caller);
    const interrupt = (trap.signal = io.trapInterrupt());
    interrupt.addEventListener('abort', () =>
      context.notice('Stopping after the write in progress. Interrupt again to stop at once.'),
    );
    const run = await applyPlan({
      writer,
      basis,
      replan,
      reread,
      record,
      interrupt,
      sleep: io.sleep,
      progress: progressOn(context),
      minAdmins: repository.config.guards.minAdmins,
      seatsNeedMembership: seatsNeedMembership(repository),
    });
    if (io.stderr.isTerminal) io.stderr.write('\r\x1b[K');
    return reportApply(context, plan, run);
  } finally {
    await writer.close?.();
  }
}
