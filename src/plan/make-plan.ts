import { adminsOf, adminTeams } from '../access/state/admins';
import { toState, type State } from '../access/state/state';
import { project } from '../access/state/with-steps';
import type { Resources } from '../access/visibility';
import { grantedBy, revokedBy, seatOf, type Change } from '../core/binding';
import { groupBy } from '../core/collections';
import { error, failOnErrors, Failure, inOrder, warning, type Diagnostic } from '../core/diagnostic';
import { FORMAT_VERSION, type Definition, type Snapshot } from '../core/snapshot';
import { count, some } from '../core/text';
import { splitGrant } from '../models/grants';
import { provenanceReader, type Desired } from '../repository/compile/desired';
import { compileFor, hasNoPolicies, seatsNeedMembership, type Repository } from '../repository/load';
import { consequences } from './consequences';
import { planDefinitions } from './definitions';
import { diff, type Diff } from './diff';
import { checkFeasibility, type Checked } from './feasibility';
import { adminWarnings } from './guards/admin-warnings';
import type { Guard, Proposal } from './guards/guard';
import { lastAdmin } from './guards/last-admin';
import { massRemoval } from './guards/mass-removal';
import { onlySystemAdmin } from './guards/only-system-admin';
import { applyOverrides, type Allowed } from './guards/overrides';
import { selfLockout } from './guards/self-lockout';
import { checkMembership } from './membership';
import { mayHaveOtherAdmins } from './offline';
import { ownership } from './ownership';
import type { Flag, Plan, PlannedChange, PlanOptions } from './plan';
import { checkVocabulary } from './vocabulary';

export interface ReviewOptions extends PlanOptions {
  allowed: Allowed;
  /** The snapshot stands for the base's policies, and knows nothing of what they leave alone. */
  offline?: boolean;
  /** The facts about resources before this change, where a base tells them. They are never in a snapshot. */
  resourcesBefore?: Resources;
  /** Narrows the plan to the steps that an earlier plan listed. */
  keep?: (step: Change | Definition) => boolean;
}

export interface Review {
  plan: Plan;
  before: State;
  after: State;
  desired: Desired;
}

const GUARDS: Guard[] = [lastAdmin, onlySystemAdmin, massRemoval, selfLockout];

/** What the repository wants of this live state, and how that differs from it. */
export function differences(
  repository: Repository,
  live: State,
  options: PlanOptions,
  diagnostics: Diagnostic[],
  members?: Iterable<string>,
) {
  const { resources } = live.facts;
  const expands = resources && repository.model.patterns === 'expand';
  const desired = expands ? compileFor(repository, diagnostics, resources) : repository.desired;
  const whyLeftAlone = ownership(live, repository.scope, desired.external, repository.documents.roles.keys());
  return { desired, whyLeftAlone, ...diff(desired, live, whyLeftAlone, options, members) };
}

function liveWarnings(snapshot: Snapshot, { leftAlone }: Diff): Diagnostic[] {
  const diagnostics = (snapshot.warnings ?? []).map((message) => warning('PartialView', message));
  const unknown = leftAlone
    .filter(({ reason }) => reason === 'unknown')
    .map(({ binding }) => `${binding.member} ${binding.grant}`);
  if (unknown.length === 0) return diagnostics;
  const message = `${count(unknown.length, 'live binding')} left alone for a role, type or kind of member that the model does not know: ${some(unknown.sort(), 3)}`;
  return [
    ...diagnostics,
    warning('UnknownLiveBinding', message, undefined, 'review them in the backend, or list them under "ignore"'),
  ];
}

function describer({ before, after, adminsBefore, adminsAfter }: Proposal, leavers: Set<string>) {
  const { model } = before;
  const [teamsBefore, teamsAfter] = [adminTeams(before), adminTeams(after)];
  const makesAdmin = (grant: string | undefined, teams: Set<string>) =>
    grant !== undefined && (model.admin.includes(grant) || teams.has(seatOf(grant) ?? ''));
  const provenance = provenanceReader();
  const was = (member: string) => adminsBefore.has(member) || teamsBefore.has(member);
  const stays = (member: string) => adminsAfter.has(member) || teamsAfter.has(member);

  return (change: Checked): PlannedChange => {
    const { action, member, grant, from, origins, blocked } = change;
    const flags: Flag[] = [];
    if (makesAdmin(grantedBy(change), teamsAfter) && !was(member)) flags.push('new-admin');
    if (makesAdmin(revokedBy(change), teamsBefore) && was(member) && !stays(member)) flags.push('loses-admin');
    if (grantedBy(change)?.endsWith(':*')) flags.push('new-wildcard');
    const leaves = leavers.has(member) && splitGrant(model, grant).resource === model.root;
    const { policies, sources } = provenance(origins);
    const note = leaves ? 'leaves the organisation' : undefined;
    return {
      action,
      member,
      grant,
      from,
      policies,
      sources,
      flags: flags.length > 0 ? flags : undefined,
      note,
      blocked,
    };
  };
}

function summarise(changes: Change[], { unchanged, leftAlone }: Diff): Pick<Plan, 'summary' | 'leftAlone'> {
  const total = (action: Change['action']) => changes.filter((change) => change.action === action).length;
  const byReason = [...groupBy(leftAlone, ({ reason }) => reason)].map(
    ([reason, list]) => [reason, list.length] as const,
  );
  return {
    summary: {
      add: total('add'),
      change: total('change'),
      remove: total('remove'),
      unchanged,
      ignored: leftAlone.length,
    },
    leftAlone: Object.fromEntries(byReason.sort()),
  };
}

/**
 * Plans a repository against a snapshot and runs the guards. It does no I/O, so it cannot write. Bad input throws;
 * an error that is left in the plan concerns additions that apply can skip.
 */
export function review(repository: Repository, snapshot: Snapshot, options: ReviewOptions): Review {
  const { prune, only, allowed, offline, keep = () => true } = options;
  failOnErrors(repository.diagnostics);
  // A backend without teams of its own lists the members of none, not even of a group that it has yet to hear of.
  const groups = repository.model.teams.expand ? repository.desired.external : [];
  const before = toState(
    { ...snapshot, unlistedTeams: [...(snapshot.unlistedTeams ?? []), ...groups] },
    repository.model,
  );
  const diagnostics = [...repository.diagnostics, ...checkVocabulary(repository.documents, before)];
  const found = differences(repository, before, options, diagnostics);
  const { desired, whyLeftAlone } = found;
  const definitions = planDefinitions(repository.documents, before, options, diagnostics).filter(keep);
  failOnErrors(diagnostics);

  const obstacles: Diagnostic[] = [];
  const feasible: Checked[] = only ? found.changes : checkFeasibility(found.changes, desired, before, obstacles);
  const membership = seatsNeedMembership(repository) ? checkMembership(feasible, desired, before) : undefined;
  const all = membership?.changes ?? feasible;
  const changes = all.filter(keep);
  const possible = changes.filter(({ blocked }) => !blocked);
  // Teams alone can account for their own seats, and for nothing else.
  const unexplained = (change: Change) =>
    revokedBy(change) && !repository.documents.teams.has(seatOf(change.grant) ?? '');
  if (hasNoPolicies(repository) && changes.some(unexplained)) {
    const message = `no policy was found, which would revoke ${count(changes.filter(revokedBy).length, 'binding')}`;
    throw new Failure([
      error(
        'NoPolicies',
        message,
        repository.config.file,
        'check "policies", or run "rbac import" to adopt what is live',
      ),
    ]);
  }
  const after = project(before, possible, definitions);
  failOnErrors([...diagnostics, ...(membership?.conflicts ?? [])]);

  const adminsBefore = adminsOf(before);
  const adminsAfter = adminsOf(after, adminsBefore);
  const proposal = {
    before,
    after,
    adminsBefore,
    adminsAfter,
    changes: possible,
    whyLeftAlone,
    settings: repository.config.guards,
  };
  // A new repository on a new system has nothing to guard yet.
  const unused = hasNoPolicies(repository) && changes.length === 0;
  const guards = unused ? [] : offline && mayHaveOtherAdmins(repository, after) ? [massRemoval] : GUARDS;
  const effects = consequences(proposal, definitions, repository.documents, desired, options);
  const tests = effects.tests();
  const planned = changes.map(describer(proposal, membership?.leavers ?? new Set()));
  const plan: Plan = {
    formatVersion: FORMAT_VERSION,
    offline,
    source: snapshot.source,
    options: { prune, only },
    definitions,
    changes: planned,
    ...summarise(changes, found),
    admins: { before: adminsBefore.size, after: adminsAfter.size },
    // Planning again in the middle of an apply shows nothing, so it is spared the work.
    impact: options.keep ? [] : effects.impact(planned),
    ...applyOverrides([...guards.flatMap((guard) => guard(proposal) ?? []), ...tests.refusals], allowed),
    diagnostics: inOrder([
      ...diagnostics,
      ...obstacles,
      ...(membership?.obstacles ?? []),
      ...tests.diagnostics,
      ...liveWarnings(snapshot, found),
      ...adminWarnings(after, adminsAfter, desired),
    ]),
  };
  return { plan, before, after, desired };
}
