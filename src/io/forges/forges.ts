import { readFileSync } from 'node:fs';
import { fail } from '../../core/diagnostic';
import type { Env } from '../../core/io';
import { requireSecret, type ClientOptions } from '../http/client';

export type Connection = Pick<ClientOptions, 'url' | 'token' | 'tokenHeader' | 'headers'>;

/** As GitHub or GitLab names a user. */
export interface Account {
  login?: string;
  username?: string;
  type?: string;
}

export const loginOf = (account: Account | null | undefined) => account?.login ?? account?.username;

export const PAGE_SIZE = 100;
export const MOST_PAGES = 100;

export const pageOf = (path: string, page: number): string => `${path}?per_page=${PAGE_SIZE}&page=${page}`;

/** The pull or merge request that a CI job runs for. */
export interface Thread {
  connection: Connection;
  /** Where its comments are listed and created. */
  path: string;
  edit: (id: number) => [method: string, path: string];
  permission: string;
}

function pullRequestNumber(env: Env): string | undefined {
  const inRef = /^refs\/pull\/(\d+)\//.exec(env.GITHUB_REF ?? '')?.[1];
  try {
    const event = JSON.parse(readFileSync(env.GITHUB_EVENT_PATH ?? '', 'utf8')) as {
      pull_request?: { number?: number };
      number?: number;
    };
    const number = event.pull_request?.number ?? event.number;
    return Number.isInteger(number) ? String(number) : inRef;
  } catch {
    return inRef;
  }
}

/** The github provider needs GITHUB_TOKEN for the organisation, so the forge can be given a token of its own. */
const tokenFrom = (env: Env, name: string, what: string) =>
  requireSecret(env, env.RBAC_COMMENT_TOKEN ? 'RBAC_COMMENT_TOKEN' : name, what);

export const githubConnection = (env: Env, permission: string): Connection => ({
  url: env.GITHUB_API_URL || 'https://api.github.com',
  token: tokenFrom(env, 'GITHUB_TOKEN', permission),
  headers: { accept: 'application/vnd.github+json', 'x-github-api-version': '2022-11-28' },
});

export const gitlabConnection = (url: string, env: Env, permission: string): Connection => ({
  url,
  token: tokenFrom(env, 'GITLAB_TOKEN', permission),
  tokenHeader: 'private-token',
});

export const githubPath = (repository: string): string =>
  `/repos/${repository.split('/').map(encodeURIComponent).join('/')}`;

export function currentThread(env: Env): Thread {
  const number = env.GITHUB_REPOSITORY ? pullRequestNumber(env) : undefined;
  if (number) {
    const issues = `${githubPath(env.GITHUB_REPOSITORY!)}/issues`;
    const permission = 'a token with "pull-requests: write"';
    return {
      connection: githubConnection(env, permission),
      path: `${issues}/${number}/comments`,
      edit: (id) => ['PATCH', `${issues}/comments/${id}`],
      permission,
    };
  }
  const project = env.CI_MERGE_REQUEST_PROJECT_ID || env.CI_PROJECT_ID;
  if (env.CI_API_V4_URL && project && env.CI_MERGE_REQUEST_IID) {
    const path = `/projects/${encodeURIComponent(project)}/merge_requests/${encodeURIComponent(env.CI_MERGE_REQUEST_IID)}/notes`;
    const permission = 'a project access token with the api scope';
    return {
      connection: gitlabConnection(env.CI_API_V4_URL, env, permission),
      path,
      edit: (id) => ['PUT', `${path}/${id}`],
      permission,
    };
  }
  return fail(
    'Usage',
    '--comment found no pull request',
    undefined,
    'use it in a pull_request job on GitHub, or a merge request pipeline on GitLab',
  );
}
