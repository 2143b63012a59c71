import { kindOf, type Binding } from '../../core/binding';
import { memoize } from '../../core/collections';
import { error, failOnErrors, type Diagnostic } from '../../core/diagnostic';
import { glob, isPattern, type Matcher } from '../../core/pattern';
import type { Place } from '../../core/source';
import { nearest } from '../../core/suggest';
import { quote } from '../../core/text';
import { hasDefaults, meantByDefault } from '../../models/bundles';
import { foldMember, foldResource, namingOf, splitGrant, withoutAlias } from '../../models/grants';
import type { Model } from '../../models/model';
import { invisibleIn, knownAs, withoutColonSpaces } from '../../models/spelling';
import type { ScopeRule, SystemSettings } from './config';
import { checkGrantShape, checkIgnoreRule, checkManageRule } from './rule-checks';

/** One rule under `ignore`. */
export interface IgnoreRule {
  at?: Place;
  /** The member and the resource that it names exactly, and so loses sight of when they are renamed. */
  names: string[];
  matches: (member: string, grant: string) => boolean;
}

/** The part of a system that `manage` and `ignore` leave to this repository. */
export interface Scope {
  /** Why a binding is not ours to change, if it is not. */
  excludes: (member: string, grant: string) => 'ignored' | 'unmanaged' | undefined;
  /** Whether this grant is ours for any member of a kind. In doubt, it is. */
  mayManage: (kind: string, grant: string) => boolean;
  ignoreRules: IgnoreRule[];
  /** The patterns of members that `ignore` has. */
  ignoredMembers: string[];
  /** The patterns of grants that `ignore` has for a member. */
  ignoredGrants: (member: string) => string[];
  /**
   * What the model has against the rules that match none of these live bindings. A backend may hold what the model
   * does not know, so a rule that matches there is sound.
   */
  faultsOn: (live: () => Binding[]) => Diagnostic[];
}

/**
 * A rule that silently matches nothing would expose what it was meant to protect. So its spelling is as forgiving as a
 * policy's, and a slip in a word that the model knows is an error.
 */
function respell(pattern: string, words: string[][], rule: ScopeRule, diagnostics: Diagnostic[]): string {
  const hidden = invisibleIn(pattern);
  if (hidden) diagnostics.push(error(hidden.code, hidden.message, rule.at, hidden.hint));
  const parts = withoutColonSpaces(pattern).split(':');
  if (parts.length === 1 && !isPattern(pattern)) {
    const hint = 'a member is kind:identifier, and a grant is role:type[:name]';
    diagnostics.push(error('InvalidPattern', `${quote(pattern)} can match nothing`, rule.at, hint));
  }
  return parts
    .map((part, index) => {
      const known = knownAs(part, words[index] ?? []);
      const meant = known === undefined && !isPattern(part) && nearest(part, words[index] ?? [], 1);
      if (meant) {
        const hint = `did you mean "${meant}"? If not, write "${part}*"`;
        diagnostics.push(error('InvalidPattern', `${quote(part)} is not in the model`, rule.at, hint));
      }
      return known ?? part;
    })
    .join(':');
}

function matcher(pattern: string | undefined, folds: (text: string) => boolean | undefined): Matcher {
  if (pattern === undefined) return () => true;
  const [exact, folded] = [glob(pattern), glob(pattern.toLowerCase())];
  return memoize((text: string) => (folds(text) ? folded(text.toLowerCase()) : exact(text)));
}

function exactNames(model: Model, { member, grant }: ScopeRule): string[] {
  const { name, resource } = splitGrant(model, grant ?? '');
  const names = [member && foldMember(model, member), name && foldResource(model, resource)];
  return names.flatMap((each) => (each && !isPattern(each) ? each : []));
}

export function scopeOf({ manage, ignore }: SystemSettings, model: Model): Scope | undefined {
  if (manage.length + ignore.length === 0) return undefined;
  const diagnostics: Diagnostic[] = [];
  const memberWords = [[...model.memberKinds.keys()]];
  const grantWords = model.liveRoles
    ? []
    : [
        [...model.roles.keys(), 'member'],
        [model.root, 'team', ...model.types.keys()],
      ];
  const compile = (rule: ScopeRule, check: typeof checkIgnoreRule) => {
    const member = rule.member && withoutAlias(model, respell(rule.member, memberWords, rule, diagnostics));
    const grant = rule.grant && respell(rule.grant, grantWords, rule, diagnostics);
    const respelt = { member, grant, at: rule.at };
    diagnostics.push(...checkGrantShape(respelt, model));
    const isMember = matcher(member, (text) => model.memberKinds.get(kindOf(text))?.foldCase);
    const isGrant = matcher(grant, (text) => namingOf(model, splitGrant(model, text).type)?.foldCase);
    // A rule about all the tables of a schema is about the later ones too.
    const isMeant = hasDefaults(model)
      ? memoize((what: string) => isGrant(what) || isGrant(meantByDefault(model, what) ?? what))
      : isGrant;
    const matches = (who: string, what: string) => isMeant(what) && isMember(who);
    return {
      member,
      grant,
      isMember,
      isMeant,
      matches,
      at: rule.at,
      names: exactNames(model, respelt),
      faults: check(respelt, model),
    };
  };
  const [managed, ignored] = [
    manage.map((rule) => compile(rule, checkManageRule)),
    ignore.map((rule) => compile(rule, checkIgnoreRule)),
  ];
  failOnErrors(diagnostics);
  return {
    excludes(member, grant) {
      if (ignored.some(({ matches }) => matches(member, grant))) return 'ignored';
      return managed.length === 0 || managed.some(({ matches }) => matches(member, grant)) ? undefined : 'unmanaged';
    },
    mayManage(kind, grant) {
      const meansAll = (member = '*') => member === '*' || member === `${kind}:*`;
      const meansSome = (member = '*') => !member.includes(':') || isPattern(kindOf(member)) || kindOf(member) === kind;
      if (ignored.some(({ member, isMeant }) => meansAll(member) && isMeant(grant))) return false;
      return managed.length === 0 || managed.some(({ member, isMeant }) => meansSome(member) && isMeant(grant));
    },
    faultsOn: (live) =>
      [...managed, ...ignored].flatMap(({ matches, faults }) =>
        faults.length > 0 && live().some(({ member, grant }) => matches(member, grant)) ? [] : faults,
      ),
    ignoreRules: ignored,
    ignoredGrants: (member) => ignored.flatMap(({ grant, isMember }) => (grant && isMember(member) ? grant : [])),
    ignoredMembers: ignore.flatMap(({ member }) => (member ? withoutColonSpaces(member) : [])),
  };
}
