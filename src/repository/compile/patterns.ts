import { groupBy, memoize } from '../../core/collections';
import { warning, type Diagnostic } from '../../core/diagnostic';
import { glob, isPattern } from '../../core/pattern';
import { splitGrant, splitResource } from '../../models/grants';
import type { Model } from '../../models/model';
import type { Statement } from './statements';

/** For a backend without wildcards: replaces each pattern by the live resources that it matches. */
export function expandPatterns(
  statements: Statement[],
  model: Model,
  resources: Iterable<string>,
  diagnostics: Diagnostic[],
): Statement[] {
  const byType = groupBy(resources, (resource) => splitResource(resource).type);
  const expand = memoize((grant: string) => {
    const { role, type, resource } = splitGrant(model, grant);
    return (byType.get(type) ?? []).filter(glob(resource)).map((match) => `${role}:${match}`);
  });
  return statements.map((statement) => ({
    ...statement,
    grants: statement.grants.flatMap((line) => {
      if (!isPattern(line.grant)) return [line];
      const origin = { ...line.origin, expanded: true };
      const grants = expand(line.grant);
      if (grants.length === 0 && !statement.expired) {
        const hint = 'check the pattern; it grants nothing until a resource matches';
        diagnostics.push(warning('PatternMatchesNothing', `${line.grant} matches no live resource`, origin.at, hint));
      }
      return grants.map((grant) => ({ grant, origin }));
    }),
  }));
}
