import { groupBy, lazy, memoize } from '../../core/collections';
import { error, warning, type Diagnostic } from '../../core/diagnostic';
import { some } from '../../core/text';
import { defaultsFor } from '../../models/bundles';
import { withoutSignature } from '../../models/dotted';
import { splitGrant, splitResource } from '../../models/grants';
import type { Model } from '../../models/model';
import { isOpen, isSelector, resourceMatcher, type Labels } from '../../models/selectors';
import type { Renames } from './renamed';
import type { Statement } from './statements';

export interface LiveResources {
  resources: ReadonlySet<string>;
  /** Those that patterns pass over. */
  byNameOnly: ReadonlySet<string>;
  labels: Labels;
  /** From the old name to the new. */
  renamed: Renames;
}

/** Tells which grants on live resources a grant stands for. */
export function expanderOf(model: Model, { resources, byNameOnly, labels, renamed }: LiveResources) {
  const byType = groupBy(
    [...resources].filter((resource) => !byNameOnly.has(resource)),
    (resource) => splitResource(resource).type,
  );
  const byName = lazy(() => groupBy(resources, withoutSignature));
  const matching = memoize((pattern: string) => {
    const [{ type }, matches] = [splitResource(pattern), resourceMatcher(model, pattern, labels)];
    const isMatch = model.types.get(type)?.overloads
      ? (name: string) => matches(name) || matches(withoutSignature(name))
      : matches;
    // What was renamed out of a pattern is still meant, as it would be by its name.
    const strayed = [...renamed].filter(
      ([from, to]) => splitResource(from).type === type && !resources.has(from) && isMatch(from) && !isMatch(to),
    );
    return [...(byType.get(type) ?? []).filter(isMatch), ...strayed.map(([from]) => from)];
  });
  function matches(grant: string): string[] {
    const { role, resource } = splitGrant(model, grant);
    return matching(resource).map((match) => `${role}:${match}`);
  }
  return {
    matches,
    /** With the default privileges that go with it. */
    ofPattern: memoize((grant: string) => [grant, defaultsFor(model, grant) ?? []].flat().flatMap(matches)),
    /** A name without a signature means every overload. */
    ofName: (grant: string): string[] | undefined => {
      const { role, type, resource } = splitGrant(model, grant);
      return (
        model.types.get(type)?.overloads &&
        byName()
          .get(resource)
          ?.map((overload) => `${role}:${overload}`)
      );
    },
  };
}

/** For a backend without wildcards: replaces each pattern by the live resources that it matches. */
export function expandPatterns(
  statements: Statement[],
  model: Model,
  live: LiveResources,
  diagnostics: Diagnostic[],
): Statement[] {
  const { ofPattern, ofName } = expanderOf(model, live);
  // A bundle is sound if its own resource is there, be that ever so empty.
  const isTelling = (grant: string, bundle = grant) => splitGrant(model, grant).type === splitGrant(model, bundle).type;
  const unlabelled = lazy(() => [...live.resources].filter((resource) => !live.labels.has(resource)));
  return statements.map((statement) => ({
    ...statement,
    grants: statement.grants.flatMap((line) => {
      const { resource } = splitGrant(model, line.grant);
      if (!isOpen(model, resource)) return ofName(line.grant)?.map((grant) => ({ ...line, grant })) ?? [line];
      if (isSelector(model, resource) && !statement.expired && unlabelled().length > 0) {
        const message = `the labels of ${some(unlabelled(), 3)} were not read, so it is not known what this matches`;
        diagnostics.push(error('PartialView', message, line.origin.at, 'let the caller get them, or name each one'));
      }
      const origin = { ...line.origin, expanded: true };
      const grants = ofPattern(line.grant);
      if (grants.length === 0 && !statement.expired && isTelling(line.grant, origin.bundle)) {
        const hint = 'check the pattern; it grants nothing until a resource matches';
        diagnostics.push(
          warning('PatternMatchesNothing', `${origin.bundle ?? line.grant} matches no live resource`, origin.at, hint),
        );
      }
      return grants.map((grant) => ({ grant, origin }));
    }),
  }));
}
