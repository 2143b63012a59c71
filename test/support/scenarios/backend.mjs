import { isTeam, onRoot } from './worlds.mjs';

/** A step is a change or a definition. This names it the same in a plan and in a request. */
export const nameOf = ({ action, kind, name, member, grant }) => `${action} ${kind ?? member} ${name ?? grant}`;
export const stepsOf = ({ definitions = [], changes }) => [...definitions, ...changes];
export const revokedBy = ({ action, grant, from }) => ({ remove: grant, change: from })[action];
export const grantedBy = ({ action, grant }) => (action === 'remove' ? undefined : grant);
export const heldBy = (state, member) => state.bindings.filter((binding) => binding.member === member);
export const holds = (state, member, grant) => heldBy(state, member).some((binding) => binding.grant === grant);

function withDefinition(state, { kind, name, spec }) {
  if (kind === 'Team') return { ...state, teams: state.teams && [...new Set([...state.teams, `team:${name}`])] };
  return { ...state, roles: [...state.roles.filter((role) => role.name !== name), { name, ...spec }] };
}

/** Whether what a member is given now is only an invitation. */
function isInvited(state, member) {
  if (isTeam(member)) return false;
  const theirs = heldBy(state, member);
  const places = theirs.filter(({ grant }) => onRoot(grant));
  if (places.length === 0 && state.invites) return true;
  const telling = places.length > 0 ? places : theirs;
  return telling.length > 0 && telling.every((binding) => binding.state === 'pending');
}

/** The state after one step. A locked binding goes only with a member who leaves. */
export function withStep(world, state, step) {
  if (step.kind) return withDefinition(state, step);
  const { member } = step;
  const [granted, revoked] = [grantedBy(step), revokedBy(step)];
  let theirs = heldBy(state, member).filter(({ grant, locked }) => grant !== revoked || locked);
  if (granted && !holds(state, member, granted))
    theirs.push({ member, grant: granted, ...(isInvited(state, member) && { state: 'pending' }) });
  const belongs = (bindings) => bindings.some(({ grant }) => onRoot(grant));
  if (world.entryRole && !isTeam(member) && belongs(heldBy(state, member)) && !belongs(theirs)) theirs = [];
  return { ...state, bindings: [...state.bindings.filter((binding) => binding.member !== member), ...theirs] };
}

export const withSteps = (world, state, steps) => steps.reduce((next, step) => withStep(world, next, step), state);

/**
 * The bindings API in memory. Every request that holds the step `fault.step` fails, until `mend`; a loss happens once.
 * `states` has the state after each write.
 */
export function createBackend(world, initial, { fault, oneStepARequest }) {
  const states = [initial];
  const revision = () => String(states.length);
  const refuse = (error, index) => ({ status: 422, body: { error, code: 'Rejected', index } });
  const backend = { states, struck: false, handle, mend: () => void (fault = undefined) };

  function write(body) {
    const steps = stepsOf(body);
    if (body.revision !== revision()) return { status: 409, body: { error: 'The revision is stale' } };
    if (oneStepARequest && steps.length > 1) return refuse('One step a request');
    const kind = steps.some((step) => nameOf(step) === fault?.step) ? fault.kind : undefined;
    const index = body.changes.findIndex((change) => nameOf(change) === fault?.step);
    if (kind) backend.struck = true;
    if (kind?.startsWith('422')) return refuse('Refused', kind === '422 with index' && index >= 0 ? index : undefined);
    if (kind === '500') return { status: 500, body: { error: 'Broken' } };
    if (kind) backend.mend();
    if (kind !== 'request lost') states.push(withSteps(world, states.at(-1), steps));
    return kind ? 'drop' : { body: { revision: revision() } };
  }

  function handle({ method, body }) {
    return method === 'POST' ? write(body) : { body: { ...states.at(-1), revision: revision() } };
  }
  return backend;
}
