// Finds the API server and the etcd that the tests start.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { install, programsOf } from '../conda.mjs';

const NAME = 'kubernetes-1.34';

export const PROGRAMS = programsOf(NAME);

export const hasApiServer = () => ['kube-apiserver', 'etcd'].every((name) => existsSync(join(PROGRAMS, name)));

export function setup() {
  if (!hasApiServer()) install(NAME, ['kubernetes-server=1.34', 'etcd']);
}
