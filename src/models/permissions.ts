import { isPattern, segmentGlob } from '../core/pattern';
import type { RoleSpec } from '../core/snapshot';
import { didYouMean, nearest } from '../core/suggest';
import { quote } from '../core/text';
import { resolveQuestion, type ClusterWords } from './kubernetes/questions';
import type { Model } from './model';
import { invisibleIn, misnamed, spellResource, unknown, type Problem, type Spelling } from './spelling';

/** What is known of the actions of a model whose permissions are open-ended. */
export interface Vocabulary extends ClusterWords {
  /** The backend's own list, which settles the question. */
  catalogue?: string[];
}

/** Without a catalogue, a slip is a segment that is one edit from a word in use. */
function slipIn(text: string, { actions, roles }: Model, vocabulary: Vocabulary): string | undefined {
  const segments = (action: string) => action.split(new RegExp(`([${actions!.separators.replace(/\W/g, '\\$&')}])`));
  const used = [...roles.values(), ...(vocabulary.roles ?? [])].flatMap(({ rules = [] }) =>
    rules.map(({ action }) => action),
  );
  const words = new Set(
    [...(actions!.words ?? []), ...[...new Set(used)].flatMap(segments)].filter(
      (word) => word.length > 2 && !isPattern(word),
    ),
  );
  const meant = segments(text).map((word) =>
    words.has(word) || word.length < 3 || isPattern(word) ? word : (nearest(word, words, 1) ?? word),
  );
  if (meant.join('') !== text) return meant.join('');
  // "get:deployments", where every rule says "deployments.apps".
  const [first = '', ...later] = actions!.separators;
  const target = (action: string) => action.slice(action.indexOf(first) + 1);
  const fuller = used.find(
    (action) =>
      !isPattern(target(action)) && later.some((separator) => target(action).startsWith(target(text) + separator)),
  );
  return fuller && !used.some((action) => target(action) === target(text))
    ? text + target(fuller).slice(target(text).length)
    : undefined;
}

/** A permission in a query or a test. It is exact: a near miss is an error, never a denial. */
export function spellPermission(model: Model, text: string, vocabulary: Vocabulary = {}): Spelling | Problem {
  const { actions } = model;
  if (actions?.kubernetes) {
    // Only the cluster can say what a name stands for, so it is kept as it is written.
    const resolved = invisibleIn(text) ?? resolveQuestion(text, vocabulary);
    return 'code' in resolved ? resolved : { written: text, value: text };
  }
  const known = actions ? vocabulary.catalogue : model.permissions;
  if (known)
    return known.includes(text)
      ? { written: text, value: text }
      : unknown('UnknownPermission', text, 'a permission', known);
  const meant = slipIn(text, model, vocabulary);
  const fits = !/[\s*]/.test(text) && actions!.forms.some((form) => segmentGlob(form, actions!.separators)(text));
  if (fits && meant === undefined) return invisibleIn(text) ?? { written: text, value: text };
  const hint = meant
    ? `did you mean "${meant}"?`
    : `name one action, of the form ${actions!.forms.slice(0, 3).join(' or ')}`;
  return { code: 'UnknownPermission', message: `${quote(text)} is not a permission`, hint };
}

/** The resource of a query or a test: `type:name`, or a path where the model's rules match paths. */
export function spellTarget(model: Model, text: string): Spelling | Problem {
  const hidden = invisibleIn(text);
  if (hidden) return hidden;
  if (!model.actions?.paths) return spellResource(model, text);
  return /^\S+$/.test(text)
    ? { written: text, value: text }
    : { code: 'InvalidValue', message: `${quote(text)} is not a resource path`, hint: 'write it without spaces' };
}

/** What is wrong with a custom role, each with the path to it from the role's spec. */
export function roleProblems(
  model: Model,
  name: string,
  spec: RoleSpec,
  custom: ReadonlySet<string>,
): (Problem & { path: string[] })[] {
  if (!model.customRoles) {
    return [
      {
        code: 'UnsupportedRole',
        message: `the ${model.name} model has no custom roles`,
        hint: 'delete this Role',
        path: [],
      },
    ];
  }
  const problems: (Problem & { path: string[] })[] = [];
  const add = (problem: Problem | undefined, ...path: (string | number)[]) =>
    problem && problems.push({ ...problem, path: path.map(String) });
  if (model.roles.has(name))
    add({ code: 'DuplicateName', message: `${quote(name)} is a built-in role`, hint: 'choose another name' });
  const misnaming = isPattern(name) ? `${quote(name)} holds a star` : misnamed(name, model.customRoles);
  if (misnaming) add({ code: 'InvalidName', message: misnaming, hint: 'rename it' });
  add(invisibleIn(name));
  const keys = model.actions ? (['rules'] as const) : (['permissions', 'includes'] as const);
  const hint = `a role has ${keys.map(quote).join(' and ')} here`;
  for (const key of ['rules', 'permissions', 'includes'] as const) {
    if (spec[key] && !keys.some((known) => known === key))
      add({ code: 'UnknownKey', message: `the ${model.name} model has no ${quote(key)}`, hint }, key);
  }
  if (problems.length > 0 || model.actions?.kubernetes) return problems;

  spec.permissions?.forEach((permission, index) => {
    if (!model.permissions.includes(permission))
      add(unknown('UnknownPermission', permission, 'a permission', model.permissions), 'permissions', index);
  });
  spec.includes?.forEach((role, index) => {
    if (!model.roles.has(role) && !custom.has(role))
      add(unknown('UnknownRole', role, 'a role', [...model.roles.keys(), ...custom]), 'includes', index);
  });
  spec.rules?.forEach(({ action, resources }, index) => {
    const { forms, separators } = model.actions!;
    const fits = action.startsWith('*') || forms.some((form) => segmentGlob(form, separators)(action));
    const misfit = {
      code: 'UnknownPermission',
      message: `${quote(action)} is not an action`,
      hint: `write it as ${forms.join(' or ')}`,
    } as const;
    add(invisibleIn(action) ?? (fits && !action.includes(' ') ? undefined : misfit), 'rules', index, 'action');
    resources?.forEach((resource, at) => add(invisibleIn(resource), 'rules', index, 'resources', at));
  });
  return problems;
}

/** Why an action of a rule matches nothing in the backend's catalogue, if it does not. */
export function uncatalogued(model: Model, action: string, catalogue: string[]): Problem | undefined {
  if (catalogue.some(segmentGlob(action, model.actions!.separators))) return undefined;
  const hint = didYouMean(action, catalogue) ?? 'see "permissions" in the output of "rbac snapshot"';
  return { code: 'UnknownPermission', message: `${quote(action)} matches no action that the backend knows`, hint };
}
