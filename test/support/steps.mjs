import { document } from './documents.mjs';

export const PAST = { expires: '2020-01-01' };

export const role = (name, permissions, more) => document('Role', name, { permissions, ...more });

/** What became of each step of an apply, by "action member grant" or "action name". */
export const outcomes = ({ json }) =>
  Object.fromEntries(
    [...json.definitions, ...json.changes].map(({ action, name, member, grant, outcome }) => [
      `${action} ${name ?? `${member} ${grant}`}`,
      outcome,
    ]),
  );

/** An intercept that refuses each request with a step that `picks` picks. It can say which only of a change. */
export const rejecting =
  (picks, { code = 'No', named = true } = {}) =>
  ({ body }, forward) => {
    const index = body?.changes.findIndex(picks) ?? -1;
    if (index === -1 && !body?.definitions?.some(picks)) return forward();
    return { status: 422, body: { error: 'no', code, index: named && index >= 0 ? index : undefined } };
  };
