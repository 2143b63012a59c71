import { shortId } from '../../core/text';
import type { Tip } from '../../repository/tip';
import type { Refusal } from '../plan';

export const staleCommit = ({ ref, commit, same, problem }: Tip): Refusal[] =>
  same
    ? []
    : [
        {
          code: 'StaleCommit',
          message: `the policies at ${ref} (${shortId(commit)}) ${problem ? `cannot all be read (${problem})` : 'differ from these'}, so applying these could restore access that was revoked`,
          hint: `apply from ${ref} instead. There is no override`,
        },
      ];
