import { execFileSync } from 'node:child_process';

const data = (text) => `data ${Buffer.byteLength(text)}\n${text}\n`;

/**
 * Makes a repository with these commits on main, in one git process, and checks out the last. Each is
 * `{time, files, message?, author?}`, where a file that is `null` is deleted. It returns their IDs.
 */
export function importCommits(folder, commits) {
  const env = { PATH: process.env.PATH, HOME: folder, GIT_CONFIG_NOSYSTEM: '1' };
  const git = (args, input) =>
    execFileSync('git', args, { cwd: folder, env, input, encoding: 'utf8', maxBuffer: Infinity });
  const stream = commits.map(({ time, files = {}, message = 'Change', author = 'Ada <ada@example.com>' }) => {
    const who = `${author} ${Math.floor(new Date(time) / 1000)} +0000`;
    const changes = Object.entries(files).map(([path, text]) =>
      text === null
        ? `D ${path}\n`
        : `M 100644 inline ${path}\n${data(typeof text === 'string' ? text : JSON.stringify(text))}`,
    );
    return `commit refs/heads/main\nauthor ${who}\ncommitter ${who}\n${data(message)}${changes.join('')}`;
  });
  git(['init', '-q', '-b', 'main']);
  git(['fast-import', '--quiet'], stream.join(''));
  git(['reset', '-q', '--hard']);
  return git(['rev-list', '--reverse', 'HEAD']).trim().split('\n');
}
