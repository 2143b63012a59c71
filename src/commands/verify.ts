import { judgedByPolicies, neededBeside, runSharedDuties } from '../access/duties';
import { systemsKnowing } from '../access/queries';
import { failures, successes } from '../core/attempt';
import { failOnErrors, inOrder, warning } from '../core/diagnostic';
import { EXIT } from '../core/io';
import { spellMoment } from '../core/time';
import { proofMarkdown, proofText, type Proof } from '../output/findings';
import { failedSystems } from '../output/merged';
import { handMadeServiceAdmins } from '../plan/service-admins';
import { inFindingOrder } from '../plan/verify/finding';
import { blindSpots } from '../plan/verify/leavers';
import {
  doubtsAbout,
  findingsAbout,
  leaversAmong,
  leavesUnproved,
  membersIn,
  peopleMeant,
  slipsIn,
} from '../plan/verify/people';
import { dutyFindings } from '../plan/verify/tests';
import { verifySystem } from '../plan/verify/verify-system';
import { checkVocabulary } from '../plan/vocabulary';
import type { System } from '../repository/system';
import { openCheckout } from './wiring/checkout';
import { printResult, type Context } from './wiring/context';
import { viewOfLive } from './wiring/evaluator';
import { liveReader, type LiveReader } from './wiring/live';
import { writeJobSummary } from './wiring/publish';
import { openRepository } from './wiring/repository';
import { chosen, eachSystem } from './wiring/systems';

async function inspect(written: System, read: LiveReader, names: string[]) {
  const view = viewOfLive(written, await read(written), membersIn(written, names));
  const { system, evaluator } = view;
  failOnErrors(checkVocabulary(system.documents, evaluator.state));
  const unseen = [
    ...view.doubts,
    ...blindSpots(view).map((message) => warning('PartialView', message)),
    ...handMadeServiceAdmins(system, evaluator.state),
  ];
  const doubts = [
    ...system.doubts,
    ...unseen.map((found) => (system.named ? { ...found, system: system.name } : found)),
  ];
  return { ...view, doubts };
}

async function prove(context: Context, live: string | undefined, names: string[]): Promise<Proof> {
  const checkout = await openCheckout(context);
  const repository = await openRepository(context, checkout, live);
  const systems = chosen(context, repository.systems);
  for (const name of names) systemsKnowing(systems, name);
  const [read, readAt] = [liveReader(context, checkout, live), spellMoment(+context.io.now())];
  const attempts = await eachSystem(repository.config, systems, (system) => inspect(system, read, names));
  const views = successes(attempts).map(({ value }) => value);
  const seen = views.map(({ system }) => system);
  const others = neededBeside(seen, repository.systems);
  const all = [
    ...views.flatMap((view) => verifySystem(view, membersIn(view.system, names))),
    ...dutyFindings(runSharedDuties(views, others), views),
  ];
  // A login that has been renamed means its person, by the old name as by the new.
  const people = peopleMeant(repository.people, [...systems, ...seen], names);
  const leavers = leaversAmong(people, systems, repository.now);
  const doubts = [
    ...views.flatMap((view) => view.doubts),
    ...judgedByPolicies(others),
    ...slipsIn(names, views),
    ...(names.length > 0 ? doubtsAbout(people, leavers) : []),
  ];
  const { headCommit } = await import('../repository/sources/git');
  return {
    readAt,
    commit: await headCommit(checkout.root),
    systems: seen.map(({ name }) => name),
    unread: failedSystems(attempts).map(({ name }) => name),
    partlyRead: views.filter((view) => leavesUnproved(view, names, leavers)).map(({ system }) => system.name),
    scoped: views
      .filter(({ evaluator }) => evaluator.state.inventory.unread.includes('root'))
      .map(({ system }) => system.name),
    leavers,
    findings: inFindingOrder(names.length > 0 ? findingsAbout(all, names, people, leavers, seen) : all),
    diagnostics: inOrder([...failures(attempts), ...doubts]),
  };
}

export async function verify(context: Context, { live }: { live?: string }, names: string[]): Promise<number> {
  const proof = await prove(context, live, names);
  writeJobSummary(context, () => proofMarkdown(proof));
  if (context.format === 'markdown') context.io.stdout.write(proofMarkdown(proof));
  else
    printResult(
      context,
      { ...proof, commit: proof.commit ?? null },
      () => proofText(proof, context.paint),
      proof.diagnostics,
    );
  if (proof.unread.length > 0) return EXIT.failed;
  return proof.findings.length > 0 ? EXIT.no : proof.partlyRead.length > 0 ? EXIT.failed : EXIT.done;
}
