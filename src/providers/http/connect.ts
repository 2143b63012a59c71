import { bareChange } from '../../core/binding';
import { isRecord } from '../../core/collections';
import { fail } from '../../core/diagnostic';
import { LIMITS } from '../../core/limits';
import type { Snapshot } from '../../core/snapshot';
import { createClient, requireSecret } from '../../io/http/client';
import type { Connect } from '../provider';
import { readPages } from './pages';
import { respeller } from './spelling';

/** These may be about one change. A bad token or a missing right is about them all, unless the reply names one. */
const REJECTIONS = [400, 413, 422];

export const connect: Connect<{ url: string }> = (context) => {
  const token = requireSecret(
    context.env,
    'RBAC_TOKEN',
    'a token of the bindings API, such as one from "rbac token issue"',
  );
  const client = createClient({ ...context, url: context.config.url, timeout: context.config.timeout, token });
  let last: Snapshot | undefined;
  let respell: ReturnType<typeof respeller> | undefined;

  return {
    batchSize: LIMITS.changesPerRequest,
    async read() {
      respell = undefined;
      return (last = { ...(await readPages(client)), source: client.address });
    },
    async write({ revision, definitions, changes }) {
      respell ??= respeller(last!, context.model);
      const sent = changes.flatMap((change, index) => respell!(bareChange(change)).map((spelt) => ({ spelt, index })));
      // Further spellings that do not fit in the request are left for the confirming read to find.
      const fitting =
        sent.length > LIMITS.changesPerRequest ? sent.filter(({ index }, at) => sent[at - 1]?.index !== index) : sent;
      const body = {
        revision,
        definitions: definitions.length > 0 ? definitions : undefined,
        changes: fitting.map(({ spelt }) => spelt),
      };
      const reply = await client.write('POST', '/v1/changes', body);
      if ('unknown' in reply) return { status: 'unknown', reason: reply.unknown };
      const answer = isRecord(reply.json) ? reply.json : {};
      if (reply.status === 409) return { status: 'stale' };
      if (REJECTIONS.includes(reply.status) || (reply.status >= 400 && typeof answer.index === 'number')) {
        return {
          status: 'rejected',
          reason: client.explain(reply),
          code: typeof answer.code === 'string' ? answer.code : undefined,
          index: typeof answer.index === 'number' ? fitting[answer.index]?.index : undefined,
        };
      }
      if (reply.status >= 300)
        fail('ProviderError', client.explain(reply), undefined, "RBAC_TOKEN must hold an admin's token to apply");
      if (typeof answer.revision === 'string') return { status: 'done', revision: answer.revision };
      return { status: 'unknown', reason: 'the reply to a write had no revision' };
    },
  };
};
