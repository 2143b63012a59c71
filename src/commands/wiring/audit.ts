import { userInfo } from 'node:os';
import { resolve } from 'node:path';
import type { Audit } from '../../apply/ledger';
import type { Outcome } from '../../apply/outcome';
import type { Env } from '../../core/io';
import { requestIn } from '../../history/message';
import { describeStep, openAuditLog, type AuditEvent } from '../../io/files/audit-log';
import type { PlannedStep } from '../../plan/plan';
import type { System } from '../../repository/system';
import type { Checkout } from './checkout';
import type { Context } from './context';

const OUTCOMES: Record<Outcome, AuditEvent['outcome']> = {
  applied: 'success',
  failed: 'failure',
  unconfirmed: 'unknown',
  already: 'skipped',
  held: 'skipped',
  skipped: 'skipped',
  'not-attempted': 'skipped',
};

/** Who is acting, where no backend says: the CI's actor, else the system user. */
export function localActor(env: Env): string {
  try {
    return env.GITHUB_ACTOR || env.GITLAB_USER_LOGIN || userInfo().username;
  } catch {
    // A container may run under an ID that has no name.
    return env.USER || `uid:${process.getuid?.()}`;
  }
}

type AuditFactory = (system: System, caller: string | undefined) => Audit;

/** One log for all systems. It gets a line before each step of an apply is sent, and one for its outcome as that is known. */
export async function openAudit(context: Context, checkout: Checkout, file: string | undefined): Promise<AuditFactory> {
  if (file === undefined) return () => ({ attempted: () => undefined, settled: () => undefined });
  const { env } = context.io;
  const log = openAuditLog(resolve(context.cwd, file), file, context.io.now);
  const { headCommit, headMessage } = await import('../../repository/sources/git');
  const commit = (await headCommit(checkout.root)) ?? env.GITHUB_SHA ?? env.CI_COMMIT_SHA;
  const request = requestIn(await headMessage(checkout.root));
  // The request that was merged last did not ask for what only corrects drift.
  const requestFor = (step: PlannedStep) => (step.cause === 'drift' ? undefined : request);
  return ({ model, name, named }, caller) => {
    const common = { system: named ? name : undefined, actor: caller ?? localActor(env), commit };
    const record = (steps: PlannedStep[], event: Pick<AuditEvent, 'outcome'> & Partial<AuditEvent>) =>
      log(steps.map((step) => ({ ...describeStep(model, step), ...common, request: requestFor(step), ...event })));
    return {
      attempted: (steps) => record(steps, { kind: 'ChangeAttempted', outcome: 'unknown' }),
      settled: (steps, { outcome, reason = outcome === 'already' ? 'already so' : undefined }) =>
        record(steps, { outcome: OUTCOMES[outcome], reason }),
    };
  };
}
