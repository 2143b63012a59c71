import { closeSync, fstatSync, openSync, readSync, writeFileSync } from 'node:fs';
import type { Change } from '../../core/binding';
import type { Definition } from '../../core/snapshot';
import { splitGrant } from '../../models/grants';
import type { Model } from '../../models/model';
import { inertJson } from '../../syntax/json';
import { writing } from './atomic';

export interface AuditEvent extends Partial<Pick<Change, 'member' | 'grant' | 'from'>> {
  kind:
    | 'ChangeAttempted'
    | 'MembershipChanged'
    | 'DefinitionChanged'
    | 'ActionAuthorized'
    | 'PermissionDenied'
    | 'ApiKeyIssued'
    | 'ApiKeyRevoked'
    | 'ApiKeyAuthenticated';
  actor: string;
  outcome: 'success' | 'failure' | 'denied' | 'skipped' | 'unknown';
  resource_scope: string;
  system?: string;
  person?: string;
  action?: string;
  policies?: string[];
  commit?: string;
  request?: string;
  reason?: string;
  key?: string;
}

export type AuditLog = (events: AuditEvent[]) => void;

/** A line that a crash cut short must not swallow the next one. */
function endsMidLine(descriptor: number): boolean {
  const size = Number(fstatSync(descriptor, { bigint: true }).size);
  const last = Buffer.alloc(1);
  return size > 0 && readSync(descriptor, last, 0, 1, size - 1) === 1 && last[0] !== 0x0a;
}

/** An append-only log of JSON Lines. It fails now, before anything changes, if the file cannot be opened. */
export function openAuditLog(path: string, name: string, now: () => Date): AuditLog {
  const record: AuditLog = (events) =>
    writing(name, () => {
      const timestamp = now().toISOString();
      // The empty values only fix the order of the keys.
      const lines = events.map(
        (event) => `${JSON.stringify({ timestamp, kind: '', actor: '', outcome: '', ...(event as object) })}\n`,
      );
      const descriptor = openSync(path, 'a+');
      try {
        writeFileSync(descriptor, (endsMidLine(descriptor) ? '\n' : '') + inertJson(lines.join('')));
      } finally {
        closeSync(descriptor);
      }
    });
  record([]);
  return record;
}

/** The part of an event that says what a change or a definition is. */
export function describeStep(model: Model, step: (Change & { person?: string; policies?: string[] }) | Definition) {
  if ('kind' in step) {
    return {
      kind: 'DefinitionChanged',
      resource_scope: `${step.kind.toLowerCase()}:${step.name}`,
      action: step.action,
    } as const;
  }
  const { action, member, person, grant, from, policies } = step;
  return {
    kind: 'MembershipChanged',
    resource_scope: splitGrant(model, grant).resource,
    action,
    member,
    person,
    grant,
    from,
    policies,
  } as const;
}
