import type { Rejection } from '../access/state/edit';
import { heldBy, type State } from '../access/state/state';
import { grantedBy, kindOf, type Change } from '../core/binding';
import { groupBy, memoize } from '../core/collections';
import type { Definition } from '../core/snapshot';
import { foldGrant, foldMember, roleOf, slotOf, splitGrant } from '../models/grants';
import { roleProblems } from '../models/permissions';
import { isProblem, spellGrant, spellMember, type Problem, type Spelling } from '../models/spelling';

function faultOf(text: string, result: Spelling | Problem): Rejection | undefined {
  if (isProblem(result)) return { code: result.code, reason: result.message };
  return result.written === text ? undefined : { code: 'NonCanonical', reason: `write ${result.written}` };
}

/** Whatever is defined or granted must be something that policies could say. Anything at all may be removed. */
export function objectionTo(changes: Change[], definitions: Definition[], after: State): Rejection | undefined {
  const { model, inventory } = after;
  const roles = new Set(inventory.roles.map(({ name }) => name));
  for (const definition of definitions) {
    const [problem] = definition.kind === 'Role' ? roleProblems(model, definition.name, definition.spec, roles) : [];
    if (problem) return { code: problem.code, reason: problem.message };
  }
  const memberFault = memoize((member: string) => faultOf(member, spellMember(model, member)));
  const grantFault = memoize((grant: string) => faultOf(grant, spellGrant(model, grant, roles)));
  const slots = memoize((member: string) =>
    groupBy(heldBy(after, member), ({ grant }) => slotOf(model, member, grant)),
  );

  function holderFault({ action, member, grant }: Change): Rejection | undefined {
    if (roleOf(model, splitGrant(model, grant), roles)?.heldBy?.includes(kindOf(member)) === false) {
      return { code: 'RoleNotAllowed', reason: `${member} cannot hold ${grant}` };
    }
    const slot = action === 'add' ? slotOf(model, member, foldGrant(model, grant)) : undefined;
    const rivals = slot === undefined ? [] : (slots(foldMember(model, member)).get(slot) ?? []);
    return rivals.length > 1
      ? { code: 'ConflictingRoles', reason: `${member} holds one role on ${slot}; send a change` }
      : undefined;
  }

  for (const [index, change] of changes.entries()) {
    const fault =
      grantedBy(change) === undefined
        ? undefined
        : (memberFault(change.member) ?? grantFault(change.grant) ?? holderFault(change));
    if (fault) return { ...fault, index };
  }
  return undefined;
}
