import { glob, isPattern, type Matcher } from '../core/pattern';
import { splitResource } from './grants';
import type { Model } from './model';

/** The labels of each resource, for those whose labels were read. */
export type Labels = ReadonlyMap<string, Record<string, string>>;

const TERM = /^((?:[a-z0-9.-]+\/)?[A-Za-z0-9][\w.-]*)(!=|==?)([\w.*-]*)$/;

/** Whether `type:name` chooses resources by their labels, as `namespace:team=shop` does. */
export const isSelector = ({ types }: Model, resource: string): boolean =>
  resource.includes('=') && types.get(splitResource(resource).type)?.labels === true;

/** Whether `type:name` stands for whichever resources match it. */
export const isOpen = (model: Model, resource: string): boolean => isPattern(resource) || isSelector(model, resource);

export const isSoundSelector = (name: string): boolean => name.split(',').every((term) => TERM.test(term));

function selectorMatcher(selector: string, labels: Labels): Matcher {
  const { type, name = '' } = splitResource(selector);
  const terms = name.split(',').map((term) => {
    const [, key = '', operator, value = ''] = TERM.exec(term) ?? [];
    const matches = glob(value);
    return (own: Record<string, string>) => (Object.hasOwn(own, key) && matches(own[key]!)) === (operator !== '!=');
  });
  return (resource) => {
    const own = resource.startsWith(`${type}:`) ? labels.get(resource) : undefined;
    return own ? terms.every((holds) => holds(own)) : resource === selector;
  };
}

/** Tells which resources a name, a pattern or a selector stands for. Each stands for itself too. */
export const resourceMatcher = (model: Model, text: string, labels: Labels): Matcher =>
  isSelector(model, text) ? selectorMatcher(text, labels) : glob(text);
