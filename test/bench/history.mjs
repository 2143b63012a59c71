import { mkdirSync } from 'node:fs';
import { importCommits } from '../support/import-commits.mjs';
import { OWNERS, person, policyText, range } from './generate.mjs';
import { race, rbac } from './measure.mjs';

const [START, HOUR] = [Date.UTC(2025, 0, 1), 3_600_000];

/** 2,000 bindings in `files` files. Each commit after the first puts one new member in the place of an old one. */
function repositoryWith(folder, commits, files) {
  const members = range(files, (at) => range(10, (index) => person(at * 5 + index + 1)));
  const grants = (at) => range(200 / files, (index) => `viewer:service:svc-${at}-${index}`);
  const file = (at) => [`policies/p${at}.yaml`, policyText(`p${at}`, members[at], grants(at))];
  const first = {
    'rbac.yaml': 'policies: [policies]\n',
    'policies/owners.yaml': OWNERS,
    ...Object.fromEntries(range(files, file)),
  };
  function change(step) {
    const at = (step * 7) % files;
    members[at] = [...members[at].slice(1), person(10_000 + step)];
    return Object.fromEntries([file(at)]);
  }
  mkdirSync(folder);
  importCommits(
    folder,
    range(commits, (step) => ({ time: START + step * HOUR, files: step === 0 ? first : change(step) })),
  );
  return folder;
}

export async function history(scratch) {
  const [few, many] = [20, 200].map((files) => repositoryWith(scratch(`history-${files}`), 2000, files));
  const row = await race(
    {
      few: rbac(few, 'log'),
      '`compile`': rbac(few, 'compile'),
      'a tenth': rbac(repositoryWith(scratch('history-short'), 200, 20), 'log'),
    },
    5,
  );
  const spread = await race({ many: rbac(many, 'log'), '`compile`': rbac(many, 'compile') }, 5);
  const work = '`log`, 2,000 commits over 2,000 bindings';
  return [
    row(`${work} in 20 files`, 'few', '`compile`', 30),
    spread(`${work} in 200 files`, 'many', '`compile`', 30),
    row(`${work} in 20 files`, 'few', 'a tenth', 10),
  ];
}
