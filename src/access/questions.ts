import { fail } from '../core/diagnostic';
import { resolveQuestion } from '../models/kubernetes/questions';
import { spellPermission, spellTarget } from '../models/permissions';
import { isProblem, type Problem, type Spelling } from '../models/spelling';
import type { Probe } from './probes';
import type { State } from './state/state';

export const refuse = ({ code, message, hint }: Problem): never => fail(code, message, undefined, hint);

export const spelt = (result: Spelling | Problem): string => (isProblem(result) ? refuse(result) : result.value);

/** A permission in the words of the backend's rules, where it has other names too, and what is doubtful about it. */
export function meaningOf({ model, inventory }: State, permission: string): { value: string; doubt?: Problem } {
  const resolved = model.actions?.kubernetes ? resolveQuestion(permission, inventory) : undefined;
  return resolved && 'value' in resolved ? resolved : { value: permission };
}

/** Throws for a permission or a resource that the model does not have: a slip must not read as a denial. */
export function parseQuestion(state: State, permission: string, resource = state.model.root): Probe {
  const { model, inventory } = state;
  const vocabulary = { roles: inventory.roles, catalogue: inventory.permissions, apiResources: inventory.apiResources };
  const { value, doubt } = meaningOf(state, spelt(spellPermission(model, permission, vocabulary)));
  return { permission: doubt ? refuse(doubt) : value, resource: spelt(spellTarget(model, resource)) };
}
