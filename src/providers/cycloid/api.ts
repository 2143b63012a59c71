import { isRecord } from '../../core/collections';
import { fail } from '../../core/diagnostic';
import type { Client } from '../../io/http/client';

export interface RoleRecord {
  canonical: string;
  name?: string;
  description?: string;
  default?: boolean;
  rules?: { action: string; effect?: string; resources?: string[] | null }[] | null;
}

export interface MemberRecord {
  id: number;
  username?: string;
  email?: string;
  /** All that an invited member has. One who has joined may have another `email`. */
  invitation_email?: string;
  invitation_state?: string;
  role: RoleRecord;
}

export interface TeamRecord {
  id?: number;
  canonical: string;
  name: string;
  owner?: { username?: string } | null;
  roles?: RoleRecord[] | null;
}

export type SeatRecord = Pick<MemberRecord, 'id' | 'email' | 'invitation_email'>;

const PAGE_SIZE = 100;
const MOST_PAGES = 1000;
const MOST_RESTARTS = 3;
const HINT = 'check provider.org, and that CY_API_KEY may list members, teams, roles and policies';

export const dataOf = (json: unknown): unknown => (isRecord(json) ? json.data : undefined);

export const hasText =
  (key: string) =>
  (item: unknown): boolean =>
    isRecord(item) && typeof item[key] === 'string';

export const hasId = (item: unknown): item is Record<string, unknown> => isRecord(item) && Number.isInteger(item.id);

export const isMember = (item: unknown): item is MemberRecord => hasId(item) && hasText('canonical')(item.role);

/** Every page of a list. Pages go by position, so a list that changes on the way could skip someone: it is read again. */
export async function list<T>(client: Client, path: string, isSound: (item: unknown) => boolean): Promise<T[]> {
  for (let restarts = 0; restarts <= MOST_RESTARTS; restarts++) {
    const items = new Map<string, T>();
    let expected: number | undefined;
    for (let index = 1; index <= MOST_PAGES; index++) {
      const body = await client.get(`${path}?page_index=${index}&page_size=${PAGE_SIZE}`, HINT);
      const total = (body as { pagination?: { total?: number } | null }).pagination?.total;
      const page = dataOf(body) === null && !total ? [] : dataOf(body);
      if (!Array.isArray(page) || !page.every(isSound))
        return fail(
          'ProviderError',
          `${client.address} sent a malformed page of ${path}`,
          undefined,
          'check provider.url',
        );
      const before = items.size;
      for (const item of page) items.set(JSON.stringify(item), item as T);
      if (index > 1 && total !== expected) break;
      expected = total;
      if (total === undefined ? page.length !== PAGE_SIZE : items.size === total) return [...items.values()];
      if (items.size === before) break;
    }
  }
  return fail(
    'ProviderError',
    `the pages of ${path} do not add up to the total that ${client.address} gives`,
    undefined,
    'run again when it is quieter',
  );
}
