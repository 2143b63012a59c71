import type { Tip } from '../../repository/tip';
import type { Refusal } from '../plan';

export const staleCommit = ({ ref, commit, same, problem }: Tip): Refusal[] =>
  same
    ? []
    : [
        {
          code: 'StaleCommit',
          message: `the policies at ${ref} (${commit.slice(0, 7)}) ${problem ? `cannot all be read (${problem})` : 'differ from these'}, so applying these could restore access that was revoked`,
          hint: `apply from ${ref} instead. There is no override`,
        },
      ];
