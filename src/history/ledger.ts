import { viewOfPolicies } from '../access/duties';
import { bindingKey } from '../core/binding';
import type { System } from '../repository/system';
import type { Commit } from './history';
import { editBetween, tenuresOf, type Tenure } from './tenure';
import { changedBetween, meanTheSame, reachedBy } from './touched';
import type { Step } from './walk';

/** One thing that happened to one member's grant. */
export interface Entry {
  time: number;
  /** An `edit` changes what the role gives, `extend` and `shorten` move its end, and a `regrant` is one more policy that gives it. */
  action: 'add' | 'remove' | 'edit' | 'extend' | 'shorten' | 'regrant';
  tenure: Tenure;
  cause: 'commit' | 'expiry' | 'left';
  /** The commit that did it, or that set the date which passed. Absent for what is not committed. */
  commit?: Commit;
  /** The commit that stood when it happened. */
  during?: Commit;
  /** Of an edit: the grant as it was, and the permissions that differ. */
  edit?: { before: Tenure; gained: string[]; lost: string[] };
  /** The commits of the gap before, any of which may be the one that did it. */
  afterGap?: Commit[];
  /** True where it went with its whole system. */
  dropped?: boolean;
}

interface Held {
  tenure: Tenure;
  granted?: Commit;
  /** The commit that gave it its end. */
  dated?: Commit;
}

type Moment = Pick<Step, 'time' | 'commit' | 'byClock'> & Pick<Entry, 'afterGap' | 'dropped'>;

const changedHands = ({ person: old }: Tenure, { person: fresh }: Tenure) =>
  old !== undefined && fresh !== undefined && old.id !== fresh.id;

function amendmentBetween(old: Tenure, fresh: Tenure): Entry['action'] | undefined {
  if (fresh.end > old.end) return 'extend';
  if (fresh.policies.some((policy) => !old.policies.includes(policy))) return 'regrant';
  return fresh.end < old.end ? 'shorten' : undefined;
}

/** Keeps who holds what in one system, and writes an entry for each difference from one reading to the next. */
export function openLedger(write: (entry: Entry) => void) {
  const held = new Map<string, Map<string, Held>>();
  /** Who granted what has since been lost. A lower role comes back by itself when the one above it expires. */
  const lastGranted = new Map<string, Commit | undefined>();
  let last: System | undefined;

  function compare(member: string, fresh: Map<string, Tenure>, moment: Moment, system?: System): void {
    const { time, commit, byClock, afterGap, dropped } = moment;
    const note = (action: Entry['action'], tenure: Tenure, more?: Partial<Entry>) =>
      write({ time, action, tenure, cause: 'commit', commit, during: commit, afterGap, dropped, ...more });
    const departure = system?.desired.gone.get(member);
    const ending = departure?.cause === 'left' ? 'left' : 'expiry';
    const [old, next] = [held.get(member) ?? new Map<string, Held>(), new Map<string, Held>()];

    for (const [grant, { tenure, granted, dated }] of old) {
      if (fresh.has(grant) && !changedHands(tenure, fresh.get(grant)!)) continue;
      old.delete(grant);
      lastGranted.set(bindingKey({ member, grant }), granted);
      const passed = byClock && !afterGap ? time : tenure.end;
      if (passed <= time) note('remove', tenure, { time: passed, cause: ending, commit: dated, afterGap: undefined });
      else note('remove', tenure, departure && { cause: ending });
    }
    for (const [grant, tenure] of fresh) {
      const known = old.get(grant);
      const granted = known ? known.granted : (byClock && lastGranted.get(bindingKey({ member, grant }))) || commit;
      const edit = known && editBetween(known.tenure, tenure);
      if (!known) note('add', tenure, byClock ? { cause: 'expiry', commit: granted } : undefined);
      if (edit) note('edit', tenure, { edit: { before: known.tenure, ...edit } });
      const amendment = known && amendmentBetween(known.tenure, tenure);
      if (amendment && !byClock) note(amendment, tenure);
      const isRedated = !byClock && tenure.end !== known?.tenure.end;
      next.set(grant, { tenure, granted, dated: isRedated ? commit : (known?.dated ?? granted) });
    }
    if (next.size > 0) held.set(member, next);
    else held.delete(member);
  }

  return {
    record(system: System, moment: Moment): void {
      const changed = last && meanTheSame(last, system) ? changedBetween(last, system) : undefined;
      last = system;
      if (changed?.length === 0) return;
      const view = viewOfPolicies(system);
      const members = (changed && reachedBy(view, changed)) ?? new Set([...held.keys(), ...view.evaluator.everyone()]);
      for (const member of [...members].sort()) compare(member, tenuresOf(view, member), moment, system);
    },
    /** For a system that is no longer there. */
    close(moment: Moment): void {
      for (const member of [...held.keys()].sort()) compare(member, new Map(), { ...moment, dropped: true });
      last = undefined;
    },
  };
}
