import { abilitiesOf, gives } from '../../access/compare-roles';
import { createEvaluator } from '../../access/evaluator';
import { missingFrom, type Holding } from '../../access/holdings';
import { ask } from '../../access/probes';
import { powersIn, type Powers } from '../../access/roles';
import type { State } from '../../access/state/state';
import { withSeats } from '../../access/state/teams';
import { sortedUnique } from '../../core/collections';
import { splitGrant, type Grant } from '../../models/grants';
import { includesUnread, toBind, toDefine, toEscalate, toRewrite } from '../../models/kubernetes/applying';
import { notationOf, shown } from '../../models/notation';
import type { AdminChange } from './guard';

/** What the caller would lose, and the holding that gives it now. */
export interface LostRight {
  loss: string;
  through: Holding;
  /** True where they keep that holding, and an edit of its role takes the right. */
  byEdit?: boolean;
}

/** The caller before and after a change. */
function callerIn({ before, after }: AdminChange, name: string) {
  const asCaller = (state: State) =>
    createEvaluator(withSeats(state, name, before.inventory.callerTeams, 'their token'));
  const [was, will] = [asCaller(before), asCaller(after)];
  const [had, has] = [was.holdings.of(name).all, will.holdings.of(name).all];
  const { model, inventory } = after;
  const powersOf = powersIn(model, inventory.roles);
  return { name, model, after, was, will, had, has, gone: missingFrom(had, has), powersOf };
}

type Caller = ReturnType<typeof callerIn>;

/** A permission that applying takes, anywhere that the caller has it now. */
function lostPermission({ name, model, was, will, gone }: Caller, roles: string[]): LostRight | undefined {
  const always = [...model.applying!.permissions, ...(model.actions?.kubernetes ? roles.flatMap(toDefine) : [])];
  for (const through of gone) {
    const { resource } = through.grant;
    const binds = through.powers.rules.map(({ action }) => action).filter((action) => action.startsWith('bind:'));
    const lost = [...always, ...binds]
      .map((permission) => ({ permission, resource }))
      .filter((probe) => gives(model, through.powers, probe))
      .find((probe) => ask(was, name, probe).allowed && !ask(will, name, probe).allowed);
    if (lost)
      return {
        loss: `lose ${shown(lost.permission, notationOf(model))} on ${resource}, which applying takes`,
        through,
      };
  }
  return undefined;
}

/** The cluster's check for escalation counts every rule that is held there or above, whatever it is about. */
const reaching = ({ model }: Caller, held: Holding[], { resource }: Grant) =>
  held.filter(({ grant }) => grant.resource === resource || grant.resource === model.root);

const giverOf = ({ model }: Caller, held: Holding[], permission: string) =>
  held.find(({ powers }) => gives(model, powers, { permission, resource: model.root }));

/** The holding by which the caller has all that a role gives, and without which they do not. */
function lostCover(caller: Caller, powers: Powers, had: Holding[], has: Holding[]): Holding | undefined {
  const needed = abilitiesOf(caller.model, powers).map(({ permission }) => permission);
  const lost = needed.find((permission) => !giverOf(caller, has, permission));
  if (lost === undefined || !needed.every((permission) => giverOf(caller, had, permission))) return undefined;
  return giverOf(caller, had, lost);
}

/** The cluster lets someone `write` what gives a role only if they are `exempt` from its check, or hold all of the role. */
function lostStanding(caller: Caller, grant: Grant, write: string, exempt: string): Holding | undefined {
  if (reaching(caller, caller.gone, grant).length === 0) return undefined;
  const [had, has] = [reaching(caller, caller.had, grant), reaching(caller, caller.has, grant)];
  const mayWrite = giverOf(caller, has, write) ?? has.find(({ powers }) => !powers.defined);
  if (!mayWrite || giverOf(caller, has, exempt)) return undefined;
  const powers = caller.powersOf(grant);
  if (powers.defined) return lostCover(caller, powers, had, has);
  if (!caller.after.inventory.unread.includes('roles')) return undefined;
  const includes = (holding: Holding) => includesUnread(holding.grant.role, grant.role);
  return has.some(includes) ? undefined : had.find(includes);
}

/** A role that is still bound afterwards, and that the caller may bind only because they hold all of it. */
function lostBinding(caller: Caller): LostRight | undefined {
  const managed = [...caller.after.byMember.values()].flat().filter(({ locked }) => locked === undefined);
  for (const text of sortedUnique(managed.map(({ grant }) => grant))) {
    const grant = splitGrant(caller.model, text);
    const through = lostStanding(caller, grant, toRewrite(grant), toBind(grant.role));
    if (through)
      return {
        loss: `no longer hold all that ${text} gives, which changing its holders takes without "bind"`,
        through,
      };
  }
  return undefined;
}

/** Likewise for a Role document, which the caller may write only because they hold all of it. */
function lostDefinition(caller: Caller, roles: string[]): LostRight | undefined {
  for (const role of roles) {
    const grant = splitGrant(caller.model, `${role}:${caller.model.root}`);
    const through = lostStanding(caller, grant, toDefine(role)[0], toEscalate(role));
    if (through)
      return {
        loss: `no longer hold all that the Role ${role} gives, which editing it takes without "escalate"`,
        through,
      };
  }
  return undefined;
}

/** Where the rules of roles were not read, the caller keeps the right only by a role that is known to give it. */
function lostUnread({ model, after, has, gone }: Caller): LostRight | undefined {
  if (!after.inventory.unread.includes('roles')) return undefined;
  const isSafe = (resource: string) =>
    has.some(({ grant }) => grant.resource === resource && model.applying?.roles?.includes(grant.role));
  const through = gone.find(({ powers, grant }) => !powers.defined && !isSafe(grant.resource));
  return through && { loss: `lose ${through.binding.grant}, which may be what lets them apply`, through };
}

/** What a change takes from the caller, of all that applying these policies takes. `roles` are the Role documents. */
export function lostRightToApply(change: AdminChange, name: string, roles: string[]): LostRight | undefined {
  const caller = callerIn(change, name);
  if (caller.gone.length === 0) return undefined;
  const lostByHolding = () =>
    caller.model.actions?.kubernetes ? (lostBinding(caller) ?? lostDefinition(caller, roles)) : undefined;
  const lost = lostPermission(caller, roles) ?? lostUnread(caller) ?? lostByHolding();
  return lost && { ...lost, byEdit: caller.has.some(({ binding }) => binding.grant === lost.through.binding.grant) };
}
