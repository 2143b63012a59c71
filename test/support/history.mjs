import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, workspace } from './cli.mjs';
import { OWNERS, policy, yaml } from './documents.mjs';
import { withGit } from './git.mjs';
import { importCommits } from './import-commits.mjs';

export const day = (number, time = '10:00:00') => `2026-03-${String(number).padStart(2, '0')}T${time}Z`;

/** A workspace with these commits, whose IDs are `ids`. One without a time is on the day of March that is its position. */
export function withCommits(commits) {
  const space = withGit(workspace());
  const dated = commits.map((commit, at) => ({ time: day(at + 1), ...commit }));
  return Object.assign(space, { ids: importCommits(space.dir, dated) });
}

export const CONFIG = { 'rbac.yaml': 'policies: [policies]\n' };

/** A commit after which the policies are the owners and these documents. */
export const declaring = (documents, more) => ({
  files: { ...CONFIG, 'policies/main.yaml': yaml(OWNERS, ...documents) },
  ...more,
});

/** Oldest first, and without the owner whom every history begins with. */
export const told = (events) =>
  events
    .filter(({ member }) => !member.includes('root@'))
    .map(
      ({ time, action, member, grant, cause }) =>
        `${time.slice(5, 16)} ${action} ${member.split('@')[0]} ${grant} ${cause}`,
    )
    .reverse();

/** The example company, with the history that the manual shows. */
export function companyHistory() {
  const folder = join(ROOT, 'fixtures/company');
  const paths = readdirSync(folder, { recursive: true }).filter((path) => statSync(join(folder, path)).isFile());
  const grant = (name, member, grants, expires) => ({
    [`policies/${name}.yaml`]: yaml({ ...policy(name), spec: { members: [member], grants, expires } }),
  });
  return withCommits([
    {
      time: '2026-01-12T09:30:00Z',
      author: 'Omar Haddad <omar@example.com>',
      message: 'Adopt rbac (#1)\n\nApproved-by: Lee Novak <lee@example.com>',
      files: Object.fromEntries(paths.map((path) => [path, readFileSync(join(folder, path), 'utf8')])),
    },
    {
      time: '2026-03-10T10:00:00Z',
      author: 'Dana Reyes <dana@example.com>',
      message: 'Give Dana production for the incident (#12)\n\nApproved-by: Ada Okafor <ada@example.com>',
      files: grant('incident', 'person:dana', { platform: ['admin:environment:production'] }, '2026-03-16'),
    },
    {
      time: '2026-04-02T15:20:00Z',
      author: 'Dana Reyes <dana@example.com>',
      message: 'Let Dana read the ledger (#14)',
      files: grant('ledger', 'person:dana', { 'prod-db': ['select:table:public.ledger'] }),
    },
  ]);
}
