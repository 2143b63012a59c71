import { baseOf } from '../access/hierarchy';
import { meaningOf } from '../access/questions';
import { knowsMember, knowsResource } from '../access/state/directory';
import type { State } from '../access/state/state';
import { overloadsOf } from '../access/targets';
import { isPerson, isTeam } from '../core/binding';
import { error, warning, type Diagnostic } from '../core/diagnostic';
import { isPattern } from '../core/pattern';
import { splitGrant, splitResource } from '../models/grants';
import { checkRuleTarget } from '../models/kubernetes/questions';
import { spellPermission, uncatalogued } from '../models/permissions';
import { isOpen, resourceMatcher } from '../models/selectors';
import { isProblem } from '../models/spelling';
import { expectationsIn, type Documents } from '../repository/documents/documents';

/** A slip in a name would make `cannot` pass for ever. It is only a warning, since the name may be of someone who has gone. */
function strangers({ tests }: Documents, live: State): Diagnostic[] {
  const { model, inventory } = live;
  const hint = 'correct it, or delete the expectation';
  return expectationsIn(tests).flatMap(({ at, members, resource }) => {
    const unknown = members.filter(
      ({ value }) => !isTeam(value) && !isPerson(value) && !isPattern(value) && !knowsMember(inventory, value),
    );
    const known =
      isOpen(model, resource) ||
      model.actions?.paths ||
      inventory.resources?.has(resource) ||
      overloadsOf(live, resource) ||
      knowsResource(inventory, splitGrant(model, `any:${baseOf(model, resource)}`));
    return [
      ...unknown.map((entry) => warning('UnknownMember', `the backend does not know ${entry.value}`, entry, hint)),
      ...(known ? [] : [warning('UnknownResource', `the backend does not know ${resource}`, at, hint)]),
    ];
  });
}

/** Likewise for a selector or a pattern, where resources have labels. Without a directory, those that have them are known. */
function emptySelections({ tests }: Documents, { model, inventory: { resources, labels } }: State): Diagnostic[] {
  const known = [...(labels.size > 0 ? (resources ?? labels.keys()) : [])];
  const hint = 'check it; the expectation says nothing of any resource until one matches';
  return expectationsIn(known.length > 0 ? tests : [])
    .filter(({ resource }) => isOpen(model, resource) && model.types.get(splitResource(resource).type)?.labels)
    .filter(({ resource }) => !known.some(resourceMatcher(model, resource, labels)))
    .map(({ resource, at }) => warning('PatternMatchesNothing', `${resource} matches no live resource`, at, hint));
}

/** A cluster may get a kind of resource later, so a rule or a test about one that it lacks is only doubtful. */
function absentKinds({ roles, tests }: Documents, live: State): Diagnostic[] {
  const { apiResources } = live.inventory;
  if (!apiResources) return [];
  const inRules = [...roles.values()].flatMap(({ actions }) => actions);
  return [
    ...inRules.map((at) => ({ at, doubt: checkRuleTarget(at.value, apiResources) })),
    ...expectationsIn(tests).map(({ permission: at }) => ({ at, doubt: meaningOf(live, at.value).doubt })),
  ].flatMap(({ at, doubt }) => (doubt ? warning(doubt.code, doubt.message, at, doubt.hint) : []));
}

/** What only the backend can say of the words in roles and tests. */
export const checkVocabulary = (documents: Documents, live: State): Diagnostic[] => [
  ...strangeActions(documents, live),
  ...absentKinds(documents, live),
  ...strangers(documents, live),
  ...emptySelections(documents, live),
];

/** Where actions are open-ended, the backend knows more of them than lint could: the roles and tests are checked again. */
function strangeActions({ roles, tests }: Documents, { model, inventory }: State): Diagnostic[] {
  if (!model.actions) return [];
  const catalogue = inventory.permissions;
  const vocabulary = {
    catalogue,
    apiResources: inventory.apiResources,
    roles: [...inventory.roles, ...[...roles.values()].map(({ spec }) => spec)],
  };
  const actions = catalogue ? [...roles.values()].flatMap((role) => role.actions) : [];
  return [
    ...actions.map((at) => ({ at, result: uncatalogued(model, at.value, catalogue!) })),
    ...expectationsIn(tests).map(({ permission: at }) => ({
      at,
      result: spellPermission(model, at.value, vocabulary),
    })),
  ].flatMap(({ at, result }) =>
    result && isProblem(result) ? error(result.code, result.message, at, result.hint) : [],
  );
}
