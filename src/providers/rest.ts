import { fail } from '../core/diagnostic';
import type { Client } from '../io/http/client';
import type { WriteResult } from './provider';

/** A path in which every value is one segment, whatever it holds. A URL would resolve "..", so that is refused. */
export function route(parts: TemplateStringsArray, ...values: (string | number)[]): string {
  if (values.some((value) => /^\.{0,2}$/.test(String(value))))
    fail('ProviderError', 'a name that is empty or all dots cannot be part of a URL');
  return String.raw(parts, ...values.map(encodeURIComponent));
}

/** `absent` is true where what was to be deleted was not there. */
export type Sent = WriteResult & { json?: unknown; absent?: boolean };

/** One write to a backend without revisions. What is to be deleted and is not there is done; the confirming read checks it. */
export const restWriter =
  (client: Client, credential: string) =>
  async (method: string, path: string, body?: object): Promise<Sent> => {
    const reply = await client.write(method, path, body);
    if ('unknown' in reply) return { status: 'unknown', reason: reply.unknown };
    if (reply.status === 401) fail('ProviderError', client.explain(reply), undefined, `check ${credential}`);
    if (reply.status < 300) return { status: 'done', json: reply.json };
    if (reply.status === 404 && method === 'DELETE') return { status: 'done', absent: true };
    return { status: 'rejected', reason: client.explain(reply) };
  };
