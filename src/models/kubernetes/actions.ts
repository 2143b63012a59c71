import { isPattern } from '../../core/pattern';
import type { Rule } from '../../core/snapshot';

/**
 * An action of Kubernetes, in its parts. As text it is VERB:RESOURCE[/SUBRESOURCE][.GROUP][#NAME], or VERB:/URL. A rule
 * writes every group as `**`, since a single star stops at the dot.
 */
export interface Action {
  verb: string;
  /** With its subresource. A URL starts with a slash, and has no group. */
  resource: string;
  group: string;
  name?: string;
}

/** In a question: whichever verb, on whichever object. A star beside it means whichever resource or group, too. */
export const ANY_VERB = 'any';

export const isUrl = ({ resource }: Pick<Action, 'resource'>): boolean => resource.startsWith('/');

/** The text before the first `mark`, and the text after it if there is one. */
export function cut(text: string, mark: string): [string, string?] {
  const at = text.indexOf(mark);
  return at === -1 ? [text] : [text.slice(0, at), text.slice(at + 1)];
}

/** A star in a name is no wildcard. */
export const escapeName = (name: string): string => name.replaceAll('%', '%25').replaceAll('*', '%2A');

export function parseAction(text: string): Action {
  const [verb, rest = '**'] = cut(text, ':');
  if (rest.startsWith('/')) return { verb, resource: rest, group: '' };
  const [target, name] = cut(rest, '#');
  const [resource, group = ''] = target === '**' ? ['*', '*'] : cut(target, '.');
  return { verb, resource, group: group === '**' ? '*' : group, name };
}

export const spellAction = ({ verb, resource, group, name }: Action): string =>
  `${verb}:${resource}${group && `.${group}`}${name === undefined ? '' : `#${name}`}`;

/** An action as kubectl has it, and as a question may be written. */
export function inKubectlWords(text: string): string {
  const action = parseAction(text);
  const verb = action.verb === '**' ? '*' : action.verb;
  if (isUrl(action)) return `${verb}:${action.resource.replace(/\*+$/, '*')}`;
  const [kind, sub] = cut(action.resource, '/');
  const resource = `${kind}${action.group && `.${action.group}`}${sub === undefined ? '' : `/${sub}`}`;
  return spellAction({ verb, resource, group: '', name: action.name });
}

function coversResource(rule: Action, asked: Action): boolean {
  if (isUrl(rule) !== isUrl(asked)) return false;
  if (rule.resource === asked.resource) return true;
  if (isUrl(rule)) return rule.resource.endsWith('*') && asked.resource.startsWith(rule.resource.replace(/\*+$/, ''));
  return rule.resource === '*' || rule.resource === `*/${cut(asked.resource, '/')[1]}`;
}

/** Everyone who can sign in may ask about themselves, so counting that would make a question about anything true of all. */
const isSelfReview = ({ resource, group }: Action): boolean =>
  /^selfsubject\w*reviews$/.test(resource) && /^(authentication|authorization)\.k8s\.io$/.test(group);

/** Whether a rule is about some of what a question's stars stand for. */
function meetsTarget(rule: Action, asked: Action): boolean {
  const inGroup = rule.group === '*' || asked.group === '*' || rule.group === asked.group;
  return inGroup && (coversResource(rule, asked) || (coversResource(asked, rule) && !isSelfReview(rule)));
}

const coversTarget = (rule: Action, asked: Action): boolean =>
  asked.verb === ANY_VERB
    ? meetsTarget(rule, asked)
    : (rule.group === '*' || rule.group === asked.group) && coversResource(rule, asked);

const coversVerb = (rule: Action, asked: Action): boolean =>
  rule.verb === '*' || rule.verb === asked.verb || asked.verb === ANY_VERB;

const coversName = (rule: Action, asked: Action): boolean =>
  rule.name === undefined || rule.name === asked.name || (asked.verb === ANY_VERB && asked.name === undefined);

/** Decides as the API server's authorizer does, and gives the rule that allows. */
export function actionMatcher(rules: Rule[]): (permission: string) => string | undefined {
  const all = rules.map(({ action }) => ({ action, ...parseAction(action) }));
  const exact = new Set(all.map(({ action }) => action));
  if (exact.has('**')) return () => '**';
  const wide = all.filter(({ action }) => isPattern(action));
  return (permission) => {
    if (exact.has(permission)) return permission;
    const candidates = permission.includes('#') || permission.startsWith(`${ANY_VERB}:`) ? all : wide;
    if (candidates.length === 0) return undefined;
    const asked = parseAction(permission);
    return candidates.find((rule) => coversVerb(rule, asked) && coversTarget(rule, asked) && coversName(rule, asked))
      ?.action;
  };
}

/** The objects on which these rules allow what a question asks of all objects. */
export function namesAllowed(rules: Rule[], permission: string): string[] {
  const asked = parseAction(permission);
  return rules.flatMap(({ action }) => {
    const rule = asked.name === undefined && action.includes('#') ? parseAction(action) : undefined;
    return rule && coversVerb(rule, asked) && coversTarget(rule, asked) ? rule.name! : [];
  });
}
