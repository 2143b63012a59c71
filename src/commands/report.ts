import { successes } from '../core/attempt';
import { fail } from '../core/diagnostic';
import { EXIT } from '../core/io';
import { spellMoment } from '../core/time';
import { withHistory } from '../history/history';
import type { Log } from '../history/log';
import { spellings } from '../history/select';
import { windowOf } from '../history/window';
import { spellTarget } from '../models/permissions';
import { reportCsv } from '../output/report/csv';
import { reportHtml } from '../output/report/html';
import { reportDocument } from '../output/report/json';
import { reportMarkdown } from '../output/report/markdown';
import { reportText } from '../output/report/text';
import { locate } from '../repository/config/locate';
import { headCommit } from '../repository/sources/git';
import { uncommittedIn } from '../repository/uncommitted';
import { reviewSystem, type Provenance, type Review } from '../review/review';
import type { Context } from './wiring/context';
import { openSources, type AnswerSource, type Sources } from './wiring/evaluator';
import { filtersIn, readLog } from './wiring/history';
import { andThen, anyFailed, chosen, eachSystem, printEach } from './wiring/systems';

interface ReportOptions extends AnswerSource {
  resource?: string;
  since?: string;
  approvals?: boolean;
  now?: string;
}

const RENDERERS: Record<string, (review: Review) => string> = {
  text: reportText,
  html: reportHtml,
  csv: reportCsv,
  markdown: reportMarkdown,
};

const toTheSecond = (time: number) => spellMoment(time - (time % 1000));

async function provenanceOf(context: Context, options: ReportOptions, sources: Sources): Promise<Provenance> {
  const { root } = locate(context.cwd, context.configFile);
  const { resource, since, at, now } = options;
  const commit = sources.commit?.id ?? (await headCommit(root));
  return {
    generated: toTheSecond(sources.commit ? +context.now() : sources.repository.now),
    asOf: toTheSecond(sources.repository.now),
    madeOn: now === undefined ? undefined : context.io.now().toISOString().slice(0, 10),
    commit,
    uncommitted: commit && !sources.commit ? await uncommittedIn(root, sources.repository) : [],
    filters: filtersIn(context, { resource, since, at, now }),
  };
}

/** What the policies changed, up to the commit or the files that the review is of. */
function changesSince(context: Context, options: ReportOptions, { repository }: Sources, { uncommitted }: Provenance) {
  const { resource, since, at, approvals } = options;
  const onDisk = uncommitted.length > 0 ? repository : undefined;
  return withHistory(locate(context.cwd, context.configFile), async (history): Promise<Log> => {
    const window = await windowOf(history, { since, until: at });
    return readLog(context, history, { ...window, resource, approvals, onDisk });
  });
}

async function reviewEach(
  context: Context,
  { resource, remote }: ReportOptions,
  { repository, fromPolicies, open }: Sources,
  changes: Log | undefined,
) {
  const systems = chosen(context, repository.systems);
  const models = new Map(systems.map(({ name, model }) => [name, model]));
  const asked = resource === undefined ? undefined : spellings(models, (model) => spellTarget(model, resource));
  const knowing = systems.filter(({ name }) => !asked || asked.has(name));
  return eachSystem(repository.config, knowing, async (system) => {
    const view = await open(system);
    const readAt = remote ? toTheSecond(+context.io.now()) : undefined;
    return reviewSystem(view, { ...view, readAt, changes, isLive: !fromPolicies, resource: asked?.get(system.name) });
  });
}

export async function report(context: Context, options: ReportOptions): Promise<number> {
  if (options.approvals && options.since === undefined)
    fail('Usage', '--approvals is about the changes that --since shows', undefined, 'add --since DATE');
  const sources = await openSources(context, { ...options, offline: true });
  const { config, people } = sources.repository;
  const provenance = await provenanceOf(context, options, sources);
  const changes = options.since === undefined ? undefined : await changesSince(context, options, sources, provenance);
  const attempts = await reviewEach(context, options, sources, changes);
  const systems = successes(attempts).map(({ value }) => value);
  const unread = attempts.flatMap(({ system, failure }) =>
    failure ? { system: system.name, reason: failure[0]!.message } : [],
  );
  const review: Review = { ...provenance, isLive: !sources.fromPolicies, systems, unread, people, changes };
  const diagnostics = changes?.diagnostics ?? [];
  const documents = await andThen(config, attempts, (system) => ({
    ...reportDocument(review, system),
    diagnostics: config.hasSystems ? [] : diagnostics,
  }));
  printEach(context, config, documents, () => RENDERERS[context.format]!(review), { diagnostics });
  return anyFailed(attempts) ? EXIT.failed : EXIT.done;
}
