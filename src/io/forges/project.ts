import { fail } from '../../core/diagnostic';
import type { Env } from '../../core/io';
import { githubConnection, githubPath, gitlabConnection, type Connection } from './forges';

/** This repository on its forge. */
export interface Project {
  forge: 'github' | 'gitlab';
  connection: Connection;
  path: string;
  permission: string;
}

function onGithub(env: Env, name: string): Project {
  const permission = 'a token with "pull-requests: read"';
  return { forge: 'github', connection: githubConnection(env, permission), path: githubPath(name), permission };
}

function onGitlab(env: Env, name: string): Project {
  const permission = 'a token with the read_api scope';
  const connection = gitlabConnection(env.CI_API_V4_URL || 'https://gitlab.com/api/v4', env, permission);
  return { forge: 'gitlab', connection, path: `/projects/${encodeURIComponent(name)}`, permission };
}

const REMOTE = /^(?:[a-z+]+:\/\/(?:[^/]*@)?([^/:]+)(?::\d+)?\/|(?:[^/@]*@)?([^/:]+):)\/?(.+?)(?:\.git)?\/?$/;

/** From the variables of a CI job, else from the remote. A token goes to no host but the two public ones, unless a variable names it. */
export function currentProject(env: Env, remote: string): Project {
  if (env.GITHUB_REPOSITORY) return onGithub(env, env.GITHUB_REPOSITORY);
  if (env.CI_API_V4_URL && env.CI_PROJECT_ID) return onGitlab(env, env.CI_PROJECT_ID);
  const [, inUrl, inShortForm, name] = REMOTE.exec(remote) ?? [];
  const host = (inUrl ?? inShortForm)?.toLowerCase();
  if (name && (env.GITHUB_API_URL || (host === 'github.com' && !env.CI_API_V4_URL))) return onGithub(env, name);
  if (name && (env.CI_API_V4_URL || host === 'gitlab.com')) return onGitlab(env, name);
  const hint = 'set GITHUB_API_URL and GITHUB_REPOSITORY, or CI_API_V4_URL and CI_PROJECT_ID';
  return fail('Usage', '--approvals found no remote "origin" on github.com or gitlab.com', undefined, hint);
}
