import { landedIn } from '../../access/state/landed';
import { toState } from '../../access/state/state';
import { codeOf, error, fail, Failure } from '../../core/diagnostic';
import { quote } from '../../core/text';
import type { Batch, Connect, WriteResult } from '../provider';
import { readCatalog } from './catalog';
import { openDatabase, type Query } from './connection';
import { toSnapshot } from './snapshot';
import { statementsFor } from './statements';

/** "rbac" in ASCII. */
const LOCK = 0x72626163;
const STATEMENTS_AT_ONCE = 200;
const ROLLED_BACK = 'The transaction was rolled back';

const HINTS: Record<string, string> = {
  '2BP01': 'this role has granted it onward; revoke that too, in the policies or by hand',
  '42501':
    'the caller must own the object or be in its owning role, and hold ADMIN on a role that it changes; another grantor needs USAGE on the schema',
  '25006': 'this connection is read-only; apply needs the primary, and a role that may write',
  '55P03': 'another apply, or a long transaction, holds a lock; run again, or raise provider.timeout',
};

export const connect: Connect = ({ env, config: { timeout = 30 }, model }) => {
  const database = openDatabase(env, timeout);
  const refuse = (what: string, cause: unknown) =>
    fail(
      'ProviderError',
      `${what}: ${database.explain(cause)}`,
      undefined,
      HINTS[codeOf(cause) ?? ''] ?? "see the server's log",
    );

  /** Many statements to a round trip. If they fail, they are replayed one by one to find which. */
  async function execute(query: Query, statements: string[]): Promise<void> {
    for (let at = 0; at < statements.length; at += STATEMENTS_AT_ONCE) {
      const chunk = statements.slice(at, at + STATEMENTS_AT_ONCE);
      await query(`SAVEPOINT chunk; ${chunk.join('; ')}; RELEASE chunk`).catch(async (cause: unknown) => {
        await query('ROLLBACK TO chunk').catch(() => refuse(ROLLED_BACK, cause));
        for (const statement of chunk)
          await query(statement).catch((fault: unknown) => refuse(`${ROLLED_BACK} at ${quote(statement)}`, fault));
      });
    }
  }

  /** GRANT and REVOKE may succeed and do nothing, so only a read says what happened. */
  async function verify(query: Query, { changes }: Batch): Promise<void> {
    const landed = landedIn(toState(toSnapshot(await readCatalog(query), database.address), model), { accepted: true });
    const faults = changes
      .filter((change) => !landed(change))
      .map(({ action, member, grant }) => {
        const what = action === 'add' ? `granting ${grant} to` : `revoking ${grant} from`;
        return error(
          'ProviderError',
          `${ROLLED_BACK}: ${what} ${member} had no effect`,
          undefined,
          'the caller must own the object or be in its owning role; what a role granted before it became a superuser must be revoked by hand',
        );
      });
    if (faults.length > 0) throw new Failure(faults);
  }

  async function write(batch: Batch): Promise<WriteResult> {
    const query = await database.connect();
    try {
      await query(
        `BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL lock_timeout = ${Math.ceil(timeout * 1000)}; SELECT pg_catalog.pg_advisory_xact_lock(${LOCK})`,
      );
      const catalog = await readCatalog(query);
      if (catalog.revision !== batch.revision) return await query('ROLLBACK').then(() => ({ status: 'stale' }));
      await execute(query, statementsFor(batch, catalog));
      await verify(query, batch);
    } catch (cause) {
      // Closing the connection rolls back, even when it no longer answers.
      await database.close();
      throw cause instanceof Failure ? cause : refuse(ROLLED_BACK, cause);
    }
    try {
      await query('COMMIT');
      return { status: 'done' };
    } catch (cause) {
      await database.close();
      return { status: 'unknown', reason: `the commit was not acknowledged: ${database.explain(cause)}` };
    }
  }

  return {
    batchSize: Infinity,
    async read() {
      const catalog = await readCatalog(await database.connect()).catch((cause: unknown) =>
        refuse('cannot read the catalogs', cause),
      );
      return toSnapshot(catalog, database.address);
    },
    write,
    close: database.close,
  };
};
