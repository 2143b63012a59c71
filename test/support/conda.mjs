// Installs the servers that tests start from conda-forge, where the machine has micromamba.
import { execFileSync, spawnSync } from 'node:child_process';
import { homedir } from 'node:os';
import { join } from 'node:path';

/** Root runs PostgreSQL as another user, who cannot enter root's home. */
const CACHE = join(process.getuid() === 0 ? '/var/cache' : join(homedir(), '.cache'), 'rbac-gitops');

export const answerOf = (program, flag) => spawnSync(program, [flag], { encoding: 'utf8' }).stdout?.trim();

export const programsOf = (name) => join(CACHE, name, 'bin');

/** Says what goes untested where the packages cannot be had, as on a platform that conda-forge has no build for. */
export function install(name, packages) {
  if (!answerOf('micromamba', '--version'))
    return console.error(`${name} is not tested. Install micromamba to test it.`);
  console.error(`Installing ${packages.join(' and ')} from conda-forge in ${join(CACHE, name)}`);
  const source = ['--override-channels', '--channel', 'conda-forge', ...packages];
  const { status } = spawnSync('micromamba', ['create', '--quiet', '--yes', '--prefix', join(CACHE, name), ...source], {
    stdio: ['ignore', 2, 2],
  });
  if (status === 0) execFileSync('chmod', ['-R', 'a+rX', CACHE]);
  else console.error(`${name} is not tested, since it could not be installed.`);
}
