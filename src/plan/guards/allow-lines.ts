import { warning, type Diagnostic } from '../../core/diagnostic';
import { didYouMean } from '../../core/suggest';
import { quote } from '../../core/text';
import type { Base } from '../../repository/base';
import { OVERRIDES } from './overrides';

/** The overrides that commit messages ask for. */
export function readAllows(commits: Base['commits'], diagnostics: Diagnostic[]): { guard: string; commit: string }[] {
  return commits.flatMap(({ commit, message }) =>
    [...message.matchAll(/^Rbac-Allow:(.*)$/gim)]
      .flatMap(([, names]) => names!.split(',').map((name) => name.trim().toLowerCase()))
      .flatMap((guard) => {
        if (OVERRIDES.has(guard)) return { guard, commit };
        const hint = didYouMean(guard, OVERRIDES.keys()) ?? `only ${[...OVERRIDES.keys()].join(', ')} can be allowed`;
        diagnostics.push(
          warning(
            'UnknownOverride',
            `commit ${commit.slice(0, 7)} allows ${quote(guard)}, which has no effect`,
            undefined,
            hint,
          ),
        );
        return [];
      }),
  );
}
