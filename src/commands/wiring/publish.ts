import { appendFileSync } from 'node:fs';
import { posix } from 'node:path';
import { asFailure, collect, error, reasonOf, type Diagnostic } from '../../core/diagnostic';
import { linkTo } from '../../io/forges/links';
import type { Whereabouts } from '../../output/markdown/words';
import { locate } from '../../repository/config/locate';
import { pathInRepository } from '../../repository/sources/working-tree';
import type { Context } from './context';

/** It does not fail, since it also serves to report that the configuration could not be found. */
export function whereabouts({ cwd, configFile, io }: Context): Whereabouts {
  const { root, file } = collect([], () => locate(cwd, configFile)) ?? { root: cwd };
  const prefix = pathInRepository(root, '.');
  return {
    config: file && posix.join(prefix, file),
    linkTo: (path, line) => linkTo(io.env, posix.join(prefix, path), line),
  };
}

/** In GitHub Actions, adds to the job's summary. The same text is in the log, so a failure here is only a notice. */
export function writeJobSummary({ io, notice }: Context, markdown: () => string): void {
  if (!io.env.GITHUB_STEP_SUMMARY) return;
  try {
    appendFileSync(io.env.GITHUB_STEP_SUMMARY, `${markdown()}\n`);
  } catch (cause) {
    notice(`cannot write the job summary: ${reasonOf(cause)}`);
  }
}

/** Finds the pull request now, so that a wrong set-up fails first. The function that it returns reports its faults. */
export async function openComment(context: Context): Promise<(markdown: string) => Promise<Diagnostic[]>> {
  const [{ currentThread }, { upsertComment }, { createClient }] = await Promise.all([
    import('../../io/forges/forges'),
    import('../../io/forges/comment'),
    import('../../io/http/client'),
  ]);
  const thread = currentThread(context.io.env);
  const client = createClient({ ...context.io, notice: context.notice, ...thread.connection });
  const { root, file = '' } = locate(context.cwd, context.configFile);
  return (markdown) =>
    upsertComment(client, thread, pathInRepository(root, file), markdown).then(
      () => [],
      (cause: unknown) =>
        asFailure(cause).diagnostics.map(({ message, hint }) =>
          error('CommentFailed', `cannot comment: ${message}`, undefined, hint),
        ),
    );
}
