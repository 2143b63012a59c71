import type { Env } from '../../core/io';

/** Parentheses would end a link in Markdown. */
const encodePath = (path: string) =>
  path
    .split('/')
    .map((part) =>
      encodeURIComponent(part).replace(/[()'*!]/g, (character) => `%${character.charCodeAt(0).toString(16)}`),
    )
    .join('/');

/** The address under which the forge shows the files of the commit that this CI job runs on. */
function filesAddress(env: Env): string | undefined {
  const { GITHUB_SERVER_URL: server = 'https://github.com', GITHUB_REPOSITORY: name, GITHUB_SHA: commit } = env;
  if (name && commit) return `${server}/${name}/blob/${commit}`;
  return env.CI_PROJECT_URL && env.CI_COMMIT_SHA && `${env.CI_PROJECT_URL}/-/blob/${env.CI_COMMIT_SHA}`;
}

/** Gives the link to a line of a file, by its path from the top of the repository, where the forge is known. */
export function linkTo(env: Env, path: string, line?: number): string | undefined {
  const address = filesAddress(env);
  if (!address || !/^https?:\/\/[\w.:/~%-]+$/.test(address) || path.startsWith('..')) return undefined;
  return `${address}/${encodePath(path)}${line ? `#L${line}` : ''}`;
}
