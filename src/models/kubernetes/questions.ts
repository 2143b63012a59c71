import type { ApiResource, RoleSpec } from '../../core/snapshot';
import { nearest } from '../../core/suggest';
import { quote, some } from '../../core/text';
import type { Problem } from '../spelling';
import { ANY_VERB, cut, escapeName, parseAction, spellAction, type Action } from './actions';
import { findResource, fullName, knownResources } from './resources';

export const VERBS =
  'get list watch create update patch delete deletecollection bind escalate impersonate approve sign attest proxy use'.split(
    ' ',
  );

/** What is known of a cluster's words. Without `apiResources`, discovery was not read. */
export interface ClusterWords {
  apiResources?: ApiResource[];
  roles?: RoleSpec[];
}

/** A question in the words of the rules. A `doubt` is about a name that the cluster does not have, and may get later. */
export interface Resolved {
  value: string;
  doubt?: Problem;
}

const problem = (message: string, hint: string): Problem => ({ code: 'UnknownPermission', message, hint });

/** kubectl puts a subresource after the group, and a rule puts it before. */
function splitTarget(target: string): { name: string; sub?: string; group?: string } {
  const [head, tail] = cut(target === '**' ? '*.*' : target, '/');
  const [name, groupFirst] = cut(head, '.');
  const [sub, groupLast] = tail === undefined || groupFirst !== undefined ? [tail] : cut(tail, '.');
  return { name, sub, group: groupFirst ?? groupLast };
}

const inRules = ({ roles = [] }: ClusterWords, isNamed: (action: Action) => boolean): boolean =>
  roles.some(({ rules = [] }) => rules.some(({ action }) => isNamed(parseAction(action))));

function checkVerb(verb: string, words: ClusterWords): Problem | undefined {
  if ([...VERBS, '*', ANY_VERB].includes(verb) || inRules(words, (rule) => rule.verb === verb)) return undefined;
  const meant = nearest(verb, VERBS);
  return problem(`${quote(verb)} is not a verb`, meant ? `did you mean "${meant}"?` : `use one of ${some(VERBS, 8)}`);
}

/** The known name that is one edit away, in the same manner of writing. */
function slipFor(known: ApiResource[], name: string, group: string | undefined): string | undefined {
  if (group === undefined)
    return name.length > 3
      ? nearest(
          name,
          known.map((each) => each.name),
          1,
        )
      : undefined;
  return nearest(`${name}.${group}`, known.map(fullName), 1);
}

function unknownKind(asked: Action, group: string | undefined, words: ClusterWords): Resolved | Problem {
  const [known, [name], value] = [knownResources(words.apiResources), cut(asked.resource, '/'), spellAction(asked)];
  const named = quote(fullName({ name, group: asked.group }));
  const message = words.apiResources
    ? `the cluster has no resource ${named}`
    : `${named} is not one of the usual resources, and the cluster's own list was not read`;
  const elsewhere = findResource(known, name, undefined);
  const isUsed = inRules(words, (rule) => rule.group === asked.group && cut(rule.resource, '/')[0] === name);
  const slip = isUsed ? undefined : slipFor(known, name, group);
  if (slip) return problem(message, `did you mean "${slip}"?`);
  if (isUsed || !words.apiResources) return { value };
  const hint = elsewhere ? `did you mean "${fullName(elsewhere)}"?` : '"kubectl api-resources" lists those that it has';
  return { value, doubt: problem(message, hint) };
}

/** The authorizer knows more subresources than discovery does, such as `nodes/metrics`, so one that a rule names is real. */
function checkSubresource(kind: ApiResource, asked: Action, words: ClusterWords): Resolved | Problem {
  const [value, [, sub]] = [spellAction(asked), cut(asked.resource, '/')];
  const listed = kind.subresources && [...kind.subresources, 'finalizers'];
  if (sub === undefined || !listed || listed.includes(sub)) return { value };
  if (inRules(words, ({ resource }) => resource === asked.resource)) return { value };
  const [message, meant] = [`${fullName(kind)} has no subresource ${quote(sub)}`, nearest(sub, listed, 1)];
  if (meant) return problem(message, `did you mean "${meant}"?`);
  return { value, doubt: problem(message, `for one object, write ${asked.verb}:${fullName(kind)}#${sub}`) };
}

/** A permission, by any name that `kubectl auth can-i` takes. */
export function resolveQuestion(text: string, words: ClusterWords): Resolved | Problem {
  const [verb, rest = ''] = cut(text, ':');
  const [target, object] = cut(rest, '#');
  const { name, sub, group } = splitTarget(target.toLowerCase());
  const isSound = rest.startsWith('/') || (/^(\*|[\w-]+)$/.test(name) && sub !== '' && !sub?.includes('*'));
  if (!isSound || object === '' || /\s/.test(`${verb}${target}`) || (group !== '*' && group?.includes('*')))
    return problem(`${quote(text)} is not a permission`, 'write it as VERB:RESOURCE, such as get:pods');
  const fault = checkVerb(verb, words);
  if (fault || rest.startsWith('/')) return fault ?? { value: text };

  const kind = findResource(knownResources(words.apiResources), name, group === '*' ? undefined : group);
  const asked = {
    verb,
    resource: (kind?.name ?? name) + (sub === undefined ? '' : `/${sub}`),
    group: group === '*' ? group : (kind?.group ?? group ?? ''),
    name: object && escapeName(object),
  };
  if (name === '*') return { value: spellAction(asked) };
  return kind ? checkSubresource(kind, asked, words) : unknownKind(asked, group, words);
}

/** A rule is exact, so a short name or a wrong group in it allows nothing. */
export function checkRuleTarget(action: string, apiResources: ApiResource[]): Problem | undefined {
  const { resource, group } = parseAction(action);
  const [known, [name]] = [knownResources(apiResources), cut(resource, '/')];
  const fits = (each: ApiResource) => each.name === name && (group === '*' || each.group === group);
  if (name === '*' || name === '' || known.some(fits)) return undefined;
  const meant = findResource(known, name, undefined) ?? known.find((each) => nearest(name, [each.name], 1));
  return problem(
    `the cluster has no resource ${quote(name)} in the group ${quote(group)}, so this allows nothing yet`,
    meant ? `did you mean "${meant.name}" in the group "${meant.group}"?` : 'check it with "kubectl api-resources"',
  );
}
