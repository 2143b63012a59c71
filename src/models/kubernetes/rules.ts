import { groupBy, sortedUnique } from '../../core/collections';
import type { Rule } from '../../core/snapshot';
import { escapeName, isUrl, parseAction, type Action } from './actions';

/** A rule as a cluster holds it, and as a `Role` document writes it. */
export interface ApiRule {
  apiGroups?: string[] | null;
  resources?: string[] | null;
  resourceNames?: string[] | null;
  nonResourceURLs?: string[] | null;
  verbs?: string[] | null;
}

/** To the cluster a star is a wildcard only as the whole word, or as the resource before a subresource. */
const isVerbOrGroup = (word: string) => word === '*' || !/[*#]/.test(word);

/** No resource has a dot in its name, so a rule that names `deployments.apps` allows nothing. */
const isResource = (word: string) => /^(\*|[^*#./]+)(\/[^*#]+)?$/.test(word);

function targetsIn(resource: string, group: string): string | string[] {
  if (group === '') return resource;
  if (group !== '*') return `${resource}.${group}`;
  return resource === '*' ? '**' : [resource, `${resource}.**`];
}

function targetsOf({ apiGroups, resources, resourceNames, nonResourceURLs }: ApiRule): string[] {
  const groups = (apiGroups ?? []).filter(isVerbOrGroup);
  const whole = (resources ?? [])
    .filter(isResource)
    .flatMap((resource) => groups.flatMap((group) => targetsIn(resource, group)));
  const urls = (nonResourceURLs ?? [])
    .map((url) => (url === '*' ? '/*' : url))
    .filter((url) => /^\/[^*]*\**$/.test(url))
    .map((url) => url.replace(/\*+$/, '**'));
  const names = resourceNames?.map(escapeName);
  return [...(names?.length ? whole.flatMap((target) => names.map((name) => `${target}#${name}`)) : whole), ...urls];
}

/** One action for each verb and target, which is the form in which roles are compared and asked about. */
export function toActions(rules: ApiRule[]): Rule[] {
  const actions = rules.flatMap((rule) => {
    const targets = targetsOf(rule);
    return (rule.verbs ?? [])
      .filter(isVerbOrGroup)
      .flatMap((verb) => targets.map((target) => `${escapeVerb(verb)}:${target}`));
  });
  return [...new Set(actions)].map((action) => ({ action }));
}

const escapeVerb = (verb: string) => verb.replaceAll('%', '%25').replaceAll(':', '%3A');
const unescaped = (text: string) => text.replace(/%(25|2A|3A)/g, (code) => decodeURIComponent(code));

/** Joins the items that are alike but for one of their lists. */
function joinOn(rules: ApiRule[], key: keyof ApiRule): ApiRule[] {
  const groups = groupBy(rules, (rule) => JSON.stringify({ ...rule, [key]: Boolean(rule[key]) }));
  return [...groups.values()].map((alike) =>
    alike[0]![key] ? { ...alike[0], [key]: sortedUnique(alike.flatMap((rule) => rule[key]!)) } : alike[0]!,
  );
}

function toApiRule(action: Action): ApiRule {
  const { resource, group, name } = action;
  const verbs = [unescaped(action.verb)];
  if (isUrl(action)) return { nonResourceURLs: [resource.replace(/\*+$/, '*')], verbs };
  const named = name === undefined ? {} : { resourceNames: [unescaped(name)] };
  return { apiGroups: [group], resources: [resource], ...named, verbs };
}

/** The way back from `toActions`, in as few rules as joining finds. */
export function toApiRules(rules: Rule[] = []): ApiRule[] {
  const actions = rules.map(({ action }) => parseAction(action));
  const inEveryGroup = new Set(
    actions.filter(({ group, resource }) => group === '*' && resource !== '*').map(withoutGroup),
  );
  const single = actions.filter((action) => action.group !== '' || !inEveryGroup.has(withoutGroup(action)));
  return (['verbs', 'resourceNames', 'resources', 'nonResourceURLs', 'apiGroups'] as const).reduce(
    joinOn,
    single.map(toApiRule),
  );
}

const withoutGroup = ({ verb, resource, name }: Action) => JSON.stringify([verb, resource, name]);
